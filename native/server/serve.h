#pragma once

#include "base/status.h"
#include "server/settings.h"

namespace packseek::server {

// Serves until SIGTERM or SIGINT, and then finishes the requests that have begun. No other thread
// may exist yet.
Status Serve(Settings settings);

}  // namespace packseek::server
