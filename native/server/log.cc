#include "server/log.h"

#include <cstdio>

#include "os/times.h"

namespace packseek::server {

JsonObject Event(std::string_view name, const Status& outcome) {
  return JsonObject()
      .String("time", SpellTime(NowInMilliseconds()))
      .String("level", outcome.ok() ? "info" : "error")
      .String("event", name)
      .UnlessEmpty("error", std::string(outcome.message()));
}

void Log(JsonObject event) {
  const std::string line = event.Close() + '\n';
  std::fwrite(line.data(), 1, line.size(), stderr);
}

}  // namespace packseek::server
