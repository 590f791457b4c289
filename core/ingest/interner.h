#pragma once

#include <cstdint>
#include <string_view>

#include <absl/container/flat_hash_set.h>

#include "base/string_list.h"

namespace packseek {

// Numbers distinct strings as they first appear.
class Interner {
 public:
  explicit Interner(StringList& strings)
      : ids_(0, Hash{&strings}, Equal{&strings}), strings_(strings) {}

  uint32_t Intern(std::string_view text) {
    return *ids_.lazy_emplace(text, [&](const auto& construct) {
      strings_.Add(text);
      construct(strings_.size() - 1);
    });
  }

 private:
  // The set holds only numbers, and looks their strings up in the list.
  struct Hash {
    using is_transparent = void;
    size_t operator()(std::string_view text) const { return absl::Hash<std::string_view>()(text); }
    size_t operator()(uint32_t id) const { return (*this)((*strings)[id]); }
    const StringList* strings;
  };
  struct Equal {
    using is_transparent = void;
    bool operator()(uint32_t id, std::string_view text) const { return (*strings)[id] == text; }
    bool operator()(uint32_t a, uint32_t b) const { return a == b; }
    const StringList* strings;
  };

  absl::flat_hash_set<uint32_t, Hash, Equal> ids_;
  StringList& strings_;
};

}  // namespace packseek
