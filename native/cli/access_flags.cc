#include "cli/access_flags.h"

#include "os/descriptor.h"

namespace packseek::cli {

void AccessFlags::AddTo(CLI::App& command) {
  const auto add = [&](const char* group, const char* flag, auto& value, const char* help) {
    return command.add_option(flag, value, help)->group(group);
  };
  add("Access", "--key-file", key_file_, "Encrypt or decrypt with the key in this file");
  add("Access", "--splits", options_.splits, "Where a metastore's splits are, if not beside it");
  add("Access", "--timeout", options_.timeout_seconds,
      "Seconds that a request may stall; 10 by default")
      ->check(CLI::PositiveNumber);
  add("Access", "--cache-dir", options_.cache_dir,
      "Keep the ranges that searches read in this folder");
  add("Access", "--cache-size", options_.cache_dir_bytes, "Its bound, as in 500MB; 1GiB by default")
      ->transform(CLI::AsSizeValue(/*kb_is_1000=*/true));

  S3Options& s3 = options_.s3;
  add("S3", "--endpoint,--endpoint-url", s3.endpoint, "For a store other than Amazon's");
  add("S3", "--region", s3.region, "");
  add("S3", "--profile", s3.profile, "A profile of the AWS CLI's files");
  add("S3", "--addressing", s3.addressing, "path or virtual");
  add("S3", "--access-key-id", s3.access_key_id, "");
  add("S3", "--secret-access-key", s3.secret_access_key,
      "Other users can see flags: prefer AWS_SECRET_ACCESS_KEY");
  add("S3", "--session-token", s3.session_token, "");
  command.add_flag("--anonymous", s3.anonymous, "Sign no request")->group("S3");
  command
      .add_flag("--instance-credentials", s3.instance_credentials,
                "Ask the container or the EC2 instance for them")
      ->group("S3");
}

void AccessFlags::AddVersionTo(CLI::App& command) {
  command
      .add_option_function<uint64_t>(
          "--at", [this](uint64_t version) { options_.version = version; },
          "In a collection, the version to read; by default the latest")
      ->check(CLI::NonNegativeNumber)
      ->type_name("VERSION");
}

StatusOr<AccessOptions> AccessFlags::Options() const {
  AccessOptions options = options_;
  if (key_file_.empty()) return options;
  ASSIGN_OR_RETURN(const std::string digits, ReadWholeFile(key_file_));
  const StatusOr<std::shared_ptr<const KeyProvider>> keys = KeyFromHex(digits);
  RETURN_IF_ERROR(At(key_file_, keys.status()));
  options.keys = *keys;
  return options;
}

}  // namespace packseek::cli
