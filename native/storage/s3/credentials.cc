#include "storage/s3/credentials.h"

#include <cstdio>
#include <regex>

#include <absl/strings/ascii.h>

#include "base/json.h"
#include "os/descriptor.h"
#include "storage/http/remote.h"
#include "types/date.h"

namespace packseek {
namespace {

Status Refused(std::string_view origin, std::string_view cause) {
  return absl::PermissionDeniedError(Cat("no credentials from ", origin, ": ", cause));
}

// They go into headers, where a line break would start another.
StatusOr<Credentials> Checked(Credentials credentials, std::string_view origin) {
  if (credentials.access_key_id.empty() || credentials.secret_access_key.empty()) {
    return Refused(origin, "the access key id or the secret is missing");
  }
  for (const char c : credentials.access_key_id + credentials.session_token) {
    if (!absl::ascii_isgraph(c)) return Refused(origin, "they hold a space or a control character");
  }
  return credentials;
}

StatusOr<Credentials> FromJson(std::string_view text, std::string_view token_key,
                               std::string_view origin) {
  const Json json = Json::Parse(text);
  const auto member = [&](std::string_view key) {
    return std::string(json[key].String().value_or(""));
  };
  Credentials credentials = {member("AccessKeyId"), member("SecretAccessKey"), member(token_key)};
  if (const std::optional<WideInt> nanos = ParseDate(member("Expiration")).nanos) {
    credentials.expiry = static_cast<time_t>(*nanos / kNanosPerSecond);
  }
  return Checked(credentials, origin);
}

StatusOr<Credentials> FromProcess(const std::string& command) {
  constexpr std::string_view kOrigin = "credential_process";
  FILE* process = popen(command.c_str(), "re");
  if (process == nullptr) return Refused(kOrigin, "it could not be started");
  std::string output;
  const Status read = ReadStream(fileno(process), 1 << 20, [&](std::string_view bytes) {
    output += bytes;
    return OkStatus();
  });
  if (pclose(process) != 0 || !read.ok()) return Refused(kOrigin, "it failed");
  if (Json::Parse(output)["Version"].Unsigned() != 1)
    return Refused(kOrigin, "it did not print JSON of version 1");
  return FromJson(output, "SessionToken", kOrigin);
}

StatusOr<std::string> AskService(std::string_view origin, HttpRequest request) {
  constexpr double kTimeoutSeconds = 2;
  request.avoids_proxy = true;
  HttpExchange exchange = {std::move(request)};
  HttpClient(kTimeoutSeconds).Run({&exchange, 1});
  const Status outcome =
      exchange.response.failure.ok() ? HttpOutcome(exchange.response) : exchange.response.failure;
  if (!outcome.ok()) return Refused(origin, std::string(outcome.message()));
  return std::string(absl::StripAsciiWhitespace(exchange.response.body));
}

StatusOr<Credentials> FromContainer(const std::string& url) {
  constexpr std::string_view kOrigin = "the container";
  static const std::regex trusted(
      R"(^(https://|http://(127(\.\d+){3}|localhost|\[::1\]|169\.254\.170\.23?)(:\d+)?(/|$)))");
  if (!std::regex_search(url, trusted))
    return Refused(kOrigin, "its address is neither local nor https");
  std::string token = Environment("AWS_CONTAINER_AUTHORIZATION_TOKEN");
  if (const std::string path = Environment("AWS_CONTAINER_AUTHORIZATION_TOKEN_FILE");
      !path.empty()) {
    ASSIGN_OR_RETURN(token, ReadWholeFile(path));
  }
  absl::StripAsciiWhitespace(&token);
  if (token.find_first_of("\r\n") != std::string::npos)
    return Refused(kOrigin, "its token holds a line break");
  ASSIGN_OR_RETURN(const std::string json,
                   AskService(kOrigin, {"GET", url, {{"authorization", token}}}));
  return FromJson(json, "Token", kOrigin);
}

// Version 2 of the metadata service, which wants a token first.
StatusOr<Credentials> FromInstance() {
  constexpr std::string_view kOrigin = "the instance";
  std::string base =
      FirstOf({Environment("AWS_EC2_METADATA_SERVICE_ENDPOINT"), "http://169.254.169.254"});
  if (base.ends_with('/')) base.pop_back();
  ASSIGN_OR_RETURN(const std::string token,
                   AskService(kOrigin, {"PUT",
                                        base + "/latest/api/token",
                                        {{"x-aws-ec2-metadata-token-ttl-seconds", "60"}}}));
  const Headers headers = {
      {"x-aws-ec2-metadata-token", token.substr(0, token.find_first_of("\r\n"))}};
  const std::string roles = base + "/latest/meta-data/iam/security-credentials/";
  ASSIGN_OR_RETURN(const std::string role, AskService(kOrigin, {"GET", roles, headers}));
  ASSIGN_OR_RETURN(const std::string json, AskService(kOrigin, {"GET", roles + role, headers}));
  return FromJson(json, "Token", kOrigin);
}

}  // namespace

StatusOr<Credentials> FindCredentials(const S3Options& options, const Profile& profile) {
  if (options.anonymous) return Credentials();
  if (!options.access_key_id.empty() || !options.secret_access_key.empty()) {
    return Checked({options.access_key_id, options.secret_access_key, options.session_token},
                   "the options");
  }
  if (const std::string id = Environment("AWS_ACCESS_KEY_ID");
      !id.empty() && options.profile.empty()) {
    return Checked({id, Environment("AWS_SECRET_ACCESS_KEY"), Environment("AWS_SESSION_TOKEN")},
                   "the environment");
  }

  const std::string origin = "the profile " + Quoted(profile.name());
  for (const char* setting : {"role_arn", "sso_session", "sso_start_url"}) {
    if (!profile[setting].empty())
      return Refused(origin, Cat(setting, " is not supported; use a credential_process"));
  }
  if (const std::string id = profile["aws_access_key_id"]; !id.empty()) {
    return Checked({id, profile["aws_secret_access_key"], profile["aws_session_token"]}, origin);
  }
  if (const std::string command = profile["credential_process"]; !command.empty())
    return FromProcess(command);

  if (!options.instance_credentials) return Credentials();
  const std::string path = Environment("AWS_CONTAINER_CREDENTIALS_RELATIVE_URI");
  const std::string url = path.empty() ? Environment("AWS_CONTAINER_CREDENTIALS_FULL_URI")
                                       : "http://169.254.170.2" + path;
  if (!url.empty()) return FromContainer(url);
  if (absl::AsciiStrToLower(Environment("AWS_EC2_METADATA_DISABLED")) == "true") {
    return Refused("the instance", "AWS_EC2_METADATA_DISABLED is set");
  }
  return FromInstance();
}

}  // namespace packseek
