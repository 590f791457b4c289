// How a failure reaches a client.
#pragma once

#include <exception>
#include <string>
#include <string_view>

#include "base/status.h"

namespace packseek::server {

// The server's own refusals, as opposed to the store's.
enum class Refused {
  kUnauthorized = 401,
  kForbidden = 403,
  kNotFound = 404,
  kWrongMethod = 405,
  kConflict = 409,
  kTooLarge = 413,
  kBadRange = 416,
  kBusy = 429,
};

Status Refusal(Refused kind, const std::string& message);

struct HttpError {
  int http_status = 0;
  std::string_view code;
};
HttpError KindOf(const Status& status);

// {"code": ..., "message": ...}
std::string ErrorJson(const Status& status);

// For work that others wait for, or that a thread must outlive. Only a lack of memory or of
// threads throws.
template <typename Work>
Status WithoutThrowing(Work work) {
  try {
    return work();
  } catch (const std::exception& error) {
    return absl::InternalError(error.what());
  }
}

}  // namespace packseek::server
