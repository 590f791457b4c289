// A line of JSON on standard error for each event.
#pragma once

#include <string>
#include <string_view>

#include "base/json_object.h"

namespace packseek::server {

// Add the event's members to this, and then Log it. A failure gives it the level "error".
JsonObject Event(std::string_view name, const Status& outcome = OkStatus());
void Log(JsonObject event);

}  // namespace packseek::server
