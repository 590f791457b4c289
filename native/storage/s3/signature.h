#pragma once

#include <ctime>
#include <string>
#include <string_view>

#include "storage/http/client.h"
#include "storage/s3/credentials.h"

namespace packseek {

// Percent-encodes all but letters, digits, `-._~` and the characters of `kept`.
std::string UriEncode(std::string_view text, std::string_view kept = "");

// Adds AWS Signature Version 4 to the request's headers, all of which it covers. The URL must be
// canonical already: encoded by UriEncode, with sorted parameters that each have a `=`.
//
// libcurl can sign too, but Debian 12's version gets S3's rules wrong in several ways.
void Sign(HttpRequest& request, const Credentials& credentials, std::string_view region,
          time_t now);

}  // namespace packseek
