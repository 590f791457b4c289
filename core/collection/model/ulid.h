#pragma once

#include <cstdint>
#include <string>
#include <string_view>

namespace packseek {

// An id of 26 characters that sorts by when it was made. An empty one stands for none.
struct Ulid {
  static constexpr size_t kRandomBytes = 10;

  static Ulid Of(uint64_t milliseconds, std::string_view random);
  // Ids become parts of URLs, so those from a file must be checked.
  static bool IsValid(std::string_view text);

  bool empty() const { return text.empty(); }
  uint64_t time() const;

  bool operator==(const Ulid& other) const { return text == other.text; }
  bool operator<(const Ulid& other) const { return text < other.text; }

  std::string text;
};

}  // namespace packseek
