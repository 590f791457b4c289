#define CATCH_CONFIG_RUNNER
#include <catch2/catch.hpp>

#include "support/skip.h"

// The exit code alone tells CTest the outcome, so a skipped case cannot hide one that failed.
int main(int argc, char** argv) {
  constexpr int kSkipped = 77;  // SKIP_RETURN_CODE in tests/CMakeLists.txt.
  if (Catch::Session().run(argc, argv) != 0) return 1;
  return packseek::test::any_case_skipped ? kSkipped : 0;
}
