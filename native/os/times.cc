#include "os/times.h"

#include <algorithm>
#include <chrono>
#include <map>

#include "types/date.h"
#include "types/number.h"

namespace packseek {

std::optional<uint64_t> ParseDuration(std::string_view text) {
  constexpr uint64_t kDay = 86'400'000;
  const std::map<std::string_view, uint64_t> units = {
      {"ms", 1}, {"s", 1000}, {"m", 60'000}, {"h", 3'600'000}, {"d", kDay}, {"w", 7 * kDay}};
  const size_t digits = std::min(text.find_first_not_of("0123456789"), text.size());
  const std::optional<uint32_t> count = ParseInteger<uint32_t>(text.substr(0, digits));
  const auto unit = units.find(text == "0" ? "s" : text.substr(digits));
  if (!count || unit == units.end()) return std::nullopt;
  return *count * unit->second;
}

uint64_t NowInMilliseconds() {
  const auto now = std::chrono::system_clock::now().time_since_epoch();
  return std::chrono::duration_cast<std::chrono::milliseconds>(now).count();
}

std::string SpellTime(uint64_t time) {
  std::string text;
  AppendDate(WideInt{time} * 1'000'000, text);
  return text;
}

}  // namespace packseek
