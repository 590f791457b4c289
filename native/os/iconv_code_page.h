#pragma once

#include "build/input/code_page.h"

namespace packseek {

// Asks the system's iconv for each character of `encoding`.
StatusOr<CodePage> CodePageFromIconv(const Encoding& encoding);

}  // namespace packseek
