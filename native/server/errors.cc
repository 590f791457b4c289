#include "server/errors.h"

#include <array>

#include <absl/strings/cord.h>

#include "base/json_object.h"

namespace packseek::server {
namespace {

constexpr absl::string_view kRefusalPayload = "packseek/refusal";

constexpr std::array<ErrorKind, 8> kRefusals = {{{401, "unauthorized"},
                                                 {403, "forbidden"},
                                                 {404, "not_found"},
                                                 {405, "wrong_method"},
                                                 {409, "conflict"},
                                                 {413, "too_large"},
                                                 {416, "bad_range"},
                                                 {429, "busy"}}};

}  // namespace

Status Refusal(Refused kind, const std::string& message) {
  Status status = BadRequest(message);
  status.SetPayload(kRefusalPayload, absl::Cord(Cat(static_cast<int>(kind))));
  return status;
}

ErrorKind KindOf(const Status& status) {
  if (const auto payload = status.GetPayload(kRefusalPayload)) {
    for (const ErrorKind& kind : kRefusals) {
      if (*payload == Cat(kind.http_status)) return kind;
    }
  }
  switch (status.code()) {
    case absl::StatusCode::kInvalidArgument: return {400, "invalid_argument"};
    case absl::StatusCode::kOutOfRange: return {400, "bad_input"};
    case absl::StatusCode::kUnimplemented: return {400, "unsupported"};
    case absl::StatusCode::kDataLoss:
    case absl::StatusCode::kFailedPrecondition: return {500, "corrupt"};
    case absl::StatusCode::kUnauthenticated: return {500, "wrong_key"};
    case absl::StatusCode::kInternal: return {500, "internal"};
    default: return {503, "unavailable"};
  }
}

std::string ErrorJson(const Status& status) {
  return JsonObject()
      .String("code", KindOf(status).code)
      .String("message", std::string(status.message()))
      .Close();
}

}  // namespace packseek::server
