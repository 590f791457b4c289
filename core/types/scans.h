// Sequences that may be too long for memory. Writers go through them as often as they need to.
#pragma once

#include <cstdint>
#include <functional>
#include <span>
#include <string_view>

#include "base/string_list.h"

namespace packseek {

// Distinct keys, ascending.
struct KeyScan {
  using Visitor = std::function<void(std::string_view key)>;

  // `keys` must outlive it.
  static KeyScan Of(const StringList& keys) {
    return {keys.size(), keys.bytes(), [&keys](const Visitor& visit) {
              for (size_t i = 0; i < keys.size(); ++i) visit(keys[i]);
            }};
  }

  StringList ToList() const {
    StringList list;
    for_each([&](std::string_view key) { list.Add(key); });
    return list;
  }

  uint64_t count = 0;
  uint64_t bytes = 0;
  std::function<void(const Visitor&)> for_each;
};

// A field's values in the order of their rows, some at a time.
using ValueVisitor =
    std::function<void(std::span<const uint32_t> rows, std::span<const uint64_t> codes)>;
using ValueScan = std::function<void(const ValueVisitor&)>;

}  // namespace packseek
