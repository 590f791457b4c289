#pragma once

#include <memory>

#include "os/descriptor.h"
#include "storage/http/remote.h"
#include "storage/source.h"

namespace packseek {

// With `afresh`, caches on the way are told to ask the origin.
std::unique_ptr<Source> NewHttpSource(std::unique_ptr<Remote> remote, bool afresh);

// Passes on the whole object. If the connection breaks, `sink` does not notice.
Status Download(Remote& remote, const Sink& sink);

}  // namespace packseek
