// The small search module has no optional feature. On NeedsFullModule, its host opens the index
// again in the full one.

#include <cstdarg>
#include <cstdlib>

#include "base/features.h"

const packseek::Features packseek::kFeatures = {};

// Only Abseil's failed checks would print, just before they abort.
extern "C" int vsnprintf(char* /*out*/, size_t /*size*/, const char* /*format*/,
                         va_list /*values*/) {
  std::abort();
}
