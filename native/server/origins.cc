#include "server/origins.h"

#include <algorithm>

#include <absl/strings/ascii.h>

#include "base/json.h"
#include "server/errors.h"

namespace packseek::server {
namespace {

// The host and the port. Empty unless `origin` is a scheme and just those.
std::string AuthorityOf(const std::string& origin) {
  const size_t colon = origin.find("://");
  if (colon == 0 || colon == std::string::npos) return "";
  const std::string authority = origin.substr(colon + 3);
  const auto is_plain = [](char c) {
    return absl::ascii_isalnum(c) || std::string_view(".-_:[]").find(c) != std::string_view::npos;
  };
  return std::all_of(authority.begin(), authority.end(), is_plain) ? authority : "";
}

bool IsOnLoopback(const std::string& authority) {
  return IsLoopback(authority.starts_with('[') ? authority.substr(1, authority.find(']') - 1)
                                               : authority.substr(0, authority.find(':')));
}

// As a browser spells it.
std::string Normalized(std::string origin) {
  absl::AsciiStrToLower(&origin);
  if (origin.ends_with('/')) origin.pop_back();
  const bool has_usual_port = (origin.starts_with("http://") && origin.ends_with(":80")) ||
                              (origin.starts_with("https://") && origin.ends_with(":443"));
  return has_usual_port ? origin.substr(0, origin.rfind(':')) : origin;
}

bool IsOwnPage(const Incoming& request) {
  const std::string authority = AuthorityOf(request.Header("origin"));
  return !authority.empty() && authority == request.Header("host");
}

}  // namespace

StatusOr<Origins> Origins::Of(const std::vector<std::string>& allowed, bool has_tokens) {
  Origins origins;
  origins.has_tokens_ = has_tokens;
  if (has_tokens && allowed.empty()) origins.allowed_ = {"*"};
  for (const std::string& given : allowed) {
    const std::string origin = Normalized(given);
    if (origin != "*" && AuthorityOf(origin).empty())
      return BadRequest("--allow-origin: ", Quoted(given),
                        " is neither * nor like https://example.com");
    origins.allowed_.insert(origin);
  }
  return origins;
}

Status Origins::CheckHost(const Incoming& request) const {
  const std::string host = request.Header("host");
  if (has_tokens_ || host.empty() || IsOnLoopback(host)) return OkStatus();
  return Refusal(Refused::kForbidden,
                 Cat("to be reached as ", Quoted(host), ", the server needs tokens"));
}

Status Origins::CheckPage(const Incoming& request, bool changes) const {
  if (!request.headers.contains("origin") || IsOwnPage(request)) return OkStatus();
  if (changes && !has_tokens_)
    return Refusal(Refused::kForbidden,
                   "to take changes from pages of other origins, the server needs tokens");
  if (!ReaderOf(request).empty()) return OkStatus();
  return Refusal(Refused::kForbidden,
                 Cat("to serve pages of other origins, as ", Quoted(request.Header("origin")),
                     ", the server needs --allow-origin"));
}

std::string Origins::ReaderOf(const Incoming& request) const {
  if (allowed_.contains("*")) return "*";
  const std::string origin = request.Header("origin");
  return allowed_.contains(origin) || IsOnLoopback(AuthorityOf(origin)) ? origin : "";
}

}  // namespace packseek::server
