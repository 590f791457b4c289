#include "server/errors.h"

#include <array>

#include <absl/strings/cord.h>

#include "base/json_object.h"

namespace packseek::server {
namespace {

constexpr absl::string_view kRefusalPayload = "packseek/refusal";

constexpr std::array<HttpError, 8> kRefusals = {{{401, "unauthorized"},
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

HttpError KindOf(const Status& status) {
  if (const auto payload = status.GetPayload(kRefusalPayload)) {
    for (const HttpError& kind : kRefusals) {
      if (*payload == Cat(kind.http_status)) return kind;
    }
  }
  const ErrorTraits& traits = TraitsOf(status);
  return {traits.http_status, traits.http_code};
}

std::string ErrorJson(const Status& status) {
  return JsonObject()
      .String("code", KindOf(status).code)
      .String("message", std::string(status.message()))
      .Close();
}

}  // namespace packseek::server
