#pragma once

#include <ctime>
#include <optional>
#include <string>

#include "packseek/access.h"
#include "storage/s3/profile.h"

namespace packseek {

// All empty for anonymous access.
struct Credentials {
  std::string access_key_id;
  std::string secret_access_key;
  std::string session_token;
  std::optional<time_t> expiry;
};

// Takes the first of: the options; the environment, unless the options name a profile; the
// profile's keys; its credential_process; and, only if asked to, the container or the instance.
// No error repeats anything that one of those gave.
StatusOr<Credentials> FindCredentials(const S3Options& options, const Profile& profile);

}  // namespace packseek
