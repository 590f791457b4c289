#pragma once

#include <iostream>
#include <string_view>

namespace packseek::test {

inline bool any_case_skipped = false;

// Says why the running case cannot be tried. Its group then counts as skipped, unless a case fails.
inline void Skip(std::string_view reason) {
  std::cout << "SKIPPED: " << reason << '\n';
  any_case_skipped = true;
}

}  // namespace packseek::test
