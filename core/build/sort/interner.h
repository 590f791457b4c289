#pragma once

#include <cstdint>
#include <string_view>
#include <vector>

#include <absl/container/flat_hash_set.h>

#include "base/codec/coding.h"
#include "base/string_list.h"

namespace packseek {

// Numbers distinct strings as they first appear.
class Interner {
 public:
  explicit Interner(StringList& strings)
      : ids_(0, Hash{&strings}, Equal{&strings}), strings_(strings) {}

  // Most words are short and were seen lately, so a small table that forgets answers first.
  uint32_t Intern(std::string_view text) {
    if (text.empty() || text.size() >= sizeof(uint64_t) || ++calls_ < kRecent) return LookUp(text);
    if (recent_.empty()) recent_.resize(kRecent);
    const uint64_t key = Packed(text);
    Recent& recent = recent_[key * 0x9E3779B97F4A7C15 >> (64 - kRecentBits)];
    if (recent.key != key) recent = {key, LookUp(text)};
    return recent.id;
  }

 private:
  static constexpr int kRecentBits = 12;
  static constexpr size_t kRecent = 1 << kRecentBits;

  struct Recent {
    uint64_t key = 0;
    uint32_t id = 0;
  };

  // The size, and from one to seven bytes, which the loads may cover twice.
  static uint64_t Packed(std::string_view text) {
    const size_t size = text.size();
    const auto byte = [&](size_t i) { return uint64_t{static_cast<uint8_t>(text[i])} << 8 * i; };
    const uint64_t bytes = size < 4
                               ? byte(0) | byte(size / 2) | byte(size - 1)
                               : Load<uint32_t>(text.data()) |
                                     uint64_t{Load<uint32_t>(&text[size - 4])} << 8 * (size - 4);
    return bytes << 8 | size;
  }

  uint32_t LookUp(std::string_view text) {
    return *ids_.lazy_emplace(text, [&](const auto& construct) {
      strings_.Add(text);
      construct(strings_.size() - 1);
    });
  }

  // The set holds only numbers, and looks their strings up in the list.
  struct Hash {
    using is_transparent = void;
    size_t operator()(std::string_view text) const {
      return absl::Hash<absl::string_view>()({text.data(), text.size()});
    }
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
  uint64_t calls_ = 0;
  std::vector<Recent> recent_;
};

}  // namespace packseek
