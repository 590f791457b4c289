#include <cmath>
#include <cstdlib>

#include "base/json.h"
#include "support/memory_index.h"
#include "support/random.h"
#include "types/date.h"
#include "types/field.h"
#include "types/number.h"

namespace packseek::test {
namespace {

std::string InUtc(std::string_view text) {
  const ParsedDate date = ParseDate(text);
  if (!date.nanos) return date.has_shape ? "impossible" : "no date";
  std::string utc;
  AppendDate(static_cast<int64_t>(*date.nanos), utc);
  return utc;
}

TEST_CASE("dates are read with any offset and written in UTC", "[schema]") {
  CHECK(InUtc("2024-02-29") == "2024-02-29T00:00:00Z");
  CHECK(InUtc("2024-01-01T00:30:00+01:00") == "2023-12-31T23:30:00Z");
  CHECK(InUtc("2024-01-01 12:00-0530") == "2024-01-01T17:30:00Z");
  CHECK(InUtc("1969-12-31T23:59:59.5Z") == "1969-12-31T23:59:59.500Z");
  CHECK(InUtc("2024-05-01t01:02:03.000000004z") == "2024-05-01T01:02:03.000000004Z");
  CHECK(ParseDate("2001-09-09T01:46:40Z").nanos == WideInt{kNanosPerSecond} * 1'000'000'000);
  CHECK(InUtc("2025-02-29") == "impossible");
  CHECK(InUtc("2025-01-01T24:00:00Z") == "impossible");
  CHECK(InUtc("2024-05-01TXYZ") == "no date");
  CHECK(InUtc("2024-05-01T00:00:00.0123456789Z") == "no date");
}

TEST_CASE("floats are read as strtod reads them, and written so that they read back", "[schema]") {
  Random random(1);
  for (int i = 0; i < 2000; ++i) {
    const uint64_t whole = random.Bits() >> random.Below(64);
    const uint32_t fraction = random.Below(1000);
    const std::string text =
        Cat(whole, ".", fraction, "e", static_cast<int>(random.Below(620)) - 340);
    const double value = std::strtod(text.c_str(), nullptr);
    CHECK(ParseFloat(text) == value);
    std::string shortest;
    AppendFloat(value, shortest);
    CHECK(std::strtod(shortest.c_str(), nullptr) == value);
  }
  CHECK(ParseFloat("-1e99999999999") == -INFINITY);
  for (const char* text : {"", "-", ".", "1e", "1x", "nan", " 1"}) CHECK_FALSE(ParseFloat(text));
}

TEST_CASE("an unknown field gets the nearest name, or all names", "[schema]") {
  CHECK(UnknownFieldMessage("nmae", {"id", "name"}) ==
        R"(unknown field "nmae"; did you mean "name"?)");
  CHECK(UnknownFieldMessage("zzz", {"id", "name"}) ==
        R"(unknown field "zzz"; the fields are "id", "name")");
}

TEST_CASE("any bytes make a valid JSON string", "[schema]") {
  std::string json;
  AppendJsonString(std::string_view("a\"\\\n\0é\xC0\x80", 9), json);
  CHECK(json == R"("a\"\\\n\u0000é)"
                "\uFFFD\uFFFD\"");
}

}  // namespace
}  // namespace packseek::test
