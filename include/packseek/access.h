// How files are reached. A location is a path, or an http(s)://, s3:// or gs:// URL.
#pragma once

#include <cstdint>
#include <functional>
#include <memory>
#include <optional>
#include <string>

#include "packseek/cipher.h"

namespace packseek {

// What is left empty comes from the AWS_* variables, and then from the AWS CLI's files.
struct S3Options {
  std::string endpoint;
  std::string region;
  std::string profile;
  std::string addressing;  // "path" or "virtual".

  std::string access_key_id;
  std::string secret_access_key;
  std::string session_token;

  bool anonymous = false;
  // Whether to ask the container's or the EC2 instance's metadata service, if nothing else has any.
  bool instance_credentials = false;
};

struct AccessOptions {
  S3Options s3;

  // Files are written encrypted, and only encrypted files are read.
  std::shared_ptr<const KeyProvider> keys;

  // For a metastore.json: the folder or prefix of its splits, unless they are beside it.
  std::string splits;
  // For a collection: the version to read, if not the latest.
  std::optional<uint64_t> version;

  // How long a request may make no progress before it is tried again.
  double timeout_seconds = 10;

  // Asked before a redirect is followed. An error ends the request.
  std::function<absl::Status(const std::string& url)> check_redirect;

  // How much of an open index stays in memory.
  uint64_t memory_cache_bytes = uint64_t{32} << 20;

  // A folder that keeps ranges of remote indexes, as they are stored. Processes may share it.
  std::string cache_dir;
  uint64_t cache_dir_bytes = uint64_t{1} << 30;
};

}  // namespace packseek
