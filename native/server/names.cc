#include "server/names.h"

#include <algorithm>
#include <filesystem>

#include <absl/strings/ascii.h>
#include <absl/strings/match.h>
#include <absl/strings/str_replace.h>
#include <absl/strings/str_split.h>

#include "base/json.h"
#include "server/errors.h"
#include "storage/location.h"

namespace packseek::server {
namespace {

// Whether some host might take part of its path as a step up. Hosts differ in what they decode.
bool MayClimb(const std::string& url) {
  const std::string path = absl::StrReplaceAll(
      absl::AsciiStrToLower(IsHttp(url) ? url.substr(0, url.find_first_of("?#")) : url),
      {{"%2e", "."}, {"%2f", "/"}, {"%5c", "/"}, {"\\", "/"}, {"%3b", "/"}, {";", "/"}});
  if (absl::StrContains(path, "%25") || absl::StrContains(path, "%00")) return true;
  const std::vector<std::string> steps = absl::StrSplit(path, '/');
  return std::count(steps.begin(), steps.end(), "..") > 0;
}

// Empty if it cannot be trusted to stay where it seems to be.
std::string Resolved(const std::string& location) {
  if (std::any_of(location.begin(), location.end(), absl::ascii_iscntrl)) return "";
  if (IsRemote(location)) return MayClimb(location) ? "" : location;
  std::error_code error;
  const std::filesystem::path path = std::filesystem::weakly_canonical(location, error);
  return error || !location.starts_with('/') ? "" : path.string();
}

}  // namespace

bool IsName(std::string_view name) {
  constexpr size_t kLongest = 128;
  const auto fits = [](char c) {
    return absl::ascii_isalnum(c) || c == '.' || c == '_' || c == '-';
  };
  return !name.empty() && name.size() <= kLongest && absl::ascii_isalnum(name.front()) &&
         std::all_of(name.begin(), name.end(), fits);
}

Status CheckName(std::string_view name, std::string_view what) {
  if (IsName(name)) return OkStatus();
  return BadRequest(Quoted(name), " cannot name ", what,
                    ": use up to 128 letters, digits, dots, _ and -, from a letter or a digit");
}

StatusOr<AllowedPrefixes> AllowedPrefixes::Of(const std::vector<std::string>& prefixes,
                                              std::string flag) {
  AllowedPrefixes allowed;
  for (const std::string& prefix : prefixes) {
    if (!IsRemote(prefix)) RETURN_IF_ERROR(At(flag, CheckIsPath(prefix)));
    std::error_code ignored;
    const std::string folder =
        Resolved(IsRemote(prefix) ? prefix : std::filesystem::absolute(prefix, ignored).string());
    if (folder.empty() || folder.ends_with("://") || folder != DisplayName(folder))
      return BadRequest(flag, ": ", Quoted(DisplayName(prefix)),
                        " is not a plain folder or prefix");
    allowed.prefixes_.push_back(AsFolder(folder));
  }
  allowed.flag_ = std::move(flag);
  return allowed;
}

StatusOr<std::string> AllowedPrefixes::Admit(const std::string& location) const {
  std::string resolved = Resolved(location);
  for (const std::string& prefix : prefixes_) {
    if (AsFolder(resolved).starts_with(prefix) && !resolved.empty()) return resolved;
  }
  return Refusal(Refused::kForbidden,
                 Cat(Quoted(DisplayName(location)), " is not under any ", flag_));
}

}  // namespace packseek::server
