#pragma once

#include <string>

#include "server/http_server.h"

namespace packseek::server {

// Answers a GET or a HEAD with the file at `location`, or with the range of it that is asked for.
StatusOr<Answer> ServeFile(const Incoming& request, const std::string& location,
                           const AccessOptions& access, const std::string& cache_control);

}  // namespace packseek::server
