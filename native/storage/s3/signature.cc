#include "storage/s3/signature.h"

#include <algorithm>
#include <array>

#include <absl/strings/ascii.h>

#include "base/codec/hex.h"
#include "os/secrets.h"

namespace packseek {

std::string UriEncode(std::string_view text, std::string_view kept) {
  std::string encoded;
  for (const char c : text) {
    const bool is_kept = absl::ascii_isalnum(c) || Cat("-._~", kept).find(c) != std::string::npos;
    encoded += is_kept ? std::string(1, c) : "%" + absl::AsciiStrToUpper(ToHex({&c, 1}));
  }
  return encoded;
}

void Sign(HttpRequest& request, const Credentials& credentials, std::string_view region,
          time_t now) {
  constexpr std::string_view kAlgorithm = "AWS4-HMAC-SHA256";
  std::string_view rest = std::string_view(request.url).substr(request.url.find("://") + 3);
  const std::string_view host = rest.substr(0, rest.find('/'));
  rest.remove_prefix(host.size());
  const std::string_view path = rest.substr(0, rest.find('?'));
  const std::string_view query = rest.substr(std::min(path.size() + 1, rest.size()));

  std::tm utc{};
  std::array<char, sizeof "20130524T000000Z"> buffer{};
  const std::string time(buffer.data(), std::strftime(buffer.data(), buffer.size(),
                                                      "%Y%m%dT%H%M%SZ", gmtime_r(&now, &utc)));
  const std::string day = time.substr(0, 8);
  const std::string body_hash = ToHex(Sha256(request.body));

  Headers& headers = request.headers;
  headers["host"] = host;
  headers["x-amz-date"] = time;
  headers["x-amz-content-sha256"] = body_hash;
  if (!credentials.session_token.empty())
    headers["x-amz-security-token"] = credentials.session_token;
  std::string lines;
  std::string names;
  for (const auto& [name, value] : headers) {
    lines += Cat(name, ":", value, "\n");
    names += Cat(names.empty() ? "" : ";", name);
  }

  const std::string canonical =
      Cat(request.method, "\n", path, "\n", query, "\n", lines, "\n", names, "\n", body_hash);
  const std::string scope = Cat(day, "/", region, "/s3/aws4_request");
  std::string key = "AWS4" + credentials.secret_access_key;
  for (const std::string_view part :
       std::initializer_list<std::string_view>{day, region, "s3", "aws4_request"}) {
    key = HmacSha256(key, part);
  }
  const std::string signature =
      HmacSha256(key, Cat(kAlgorithm, "\n", time, "\n", scope, "\n", ToHex(Sha256(canonical))));
  headers["authorization"] = Cat(kAlgorithm, " Credential=", credentials.access_key_id, "/", scope,
                                 ", SignedHeaders=", names, ", Signature=", ToHex(signature));
}

}  // namespace packseek
