#include "storage/location.h"

#include <algorithm>
#include <filesystem>

#include <absl/strings/match.h>

namespace packseek {
namespace {

std::string_view Scheme(std::string_view location) {
  const size_t end = location.find("://");
  return end < location.find('/') ? location.substr(0, end) : "";
}

size_t EndOfPath(std::string_view location) {
  return IsHttp(location) ? std::min(location.find_first_of("?#"), location.size())
                          : location.size();
}

}  // namespace

std::string Beside(std::string_view location, std::string_view name) {
  const std::string_view path = location.substr(0, EndOfPath(location));
  return Cat(path.substr(0, path.rfind('/') + 1), name, location.substr(path.size()));
}

std::string AsFolder(std::string_view location) {
  const std::string_view path = location.substr(0, EndOfPath(location));
  return Cat(path, path.ends_with('/') ? "" : "/", location.substr(path.size()));
}

LooksLike LookOf(const std::string& location) {
  if (std::error_code none; !IsRemote(location))
    return std::filesystem::is_directory(location, none) ? LooksLike::kCollection
                                                         : LooksLike::kFile;
  const std::string path = location.substr(0, EndOfPath(location));
  if (path.ends_with('/')) return LooksLike::kCollection;
  return path.find('.', path.rfind('/')) == std::string::npos ? LooksLike::kEither
                                                              : LooksLike::kFile;
}

bool IsHttp(std::string_view location) {
  const absl::string_view scheme = internal::Piece(Scheme(location));
  return absl::EqualsIgnoreCase(scheme, "http") || absl::EqualsIgnoreCase(scheme, "https");
}

bool IsRemote(std::string_view location) {
  return IsHttp(location) || Scheme(location) == "s3" || Scheme(location) == "gs";
}

Status CheckIsPath(std::string_view location) {
  if (Scheme(location).empty()) return OkStatus();
  return BadRequest(DisplayName(location), ": ", Scheme(location), ":// is not supported here");
}

std::string DisplayName(std::string_view location) {
  const std::string_view scheme = Scheme(location);
  if (scheme.empty()) return std::string(location);
  std::string_view rest = location.substr(scheme.size() + 3);
  rest = rest.substr(0, rest.find_first_of("?#"));
  rest.remove_prefix(rest.substr(0, rest.find('/')).rfind('@') + 1);
  return Cat(scheme, "://", rest);
}

Status InFile(std::string_view location, const Status& status) {
  return absl::IsInvalidArgument(status) ? status : At(DisplayName(location), status);
}

}  // namespace packseek
