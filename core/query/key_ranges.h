#pragma once

#include <cstdint>
#include <optional>
#include <string>
#include <string_view>
#include <vector>

namespace packseek {

// Keys from `begin` up to, but not including, `end`; without `end`, all the rest.
struct KeyRange {
  std::string begin;
  std::optional<std::string> end;

  // The very next key after `key` is `key` and a zero byte.
  static std::string After(std::string_view key) { return std::string(key) + '\0'; }
  static KeyRange Only(std::string_view key) { return {std::string(key), After(key)}; }

  static KeyRange StartingWith(const std::string& prefix);

  bool empty() const { return end && *end <= begin; }
  bool is_one_key() const { return end == After(begin); }
};

// Codes from `first` to `last`, both included.
struct CodeRange {
  uint64_t first = 0;
  uint64_t last = 0;
};

// `ranges` ascend and do not overlap.
bool Contains(const std::vector<CodeRange>& ranges, uint64_t code);

// A set of keys, as ranges in one buffer. A range of one key takes 17 bytes more than the key.
//
// Ranges are added in any order, up to 4 GiB of keys. After Finish they ascend, and neither touch
// nor are empty. It belongs to one search.
class KeyRanges {
 public:
  void Add(const KeyRange& range);
  void Finish();

  size_t size() const { return entries_.size(); }
  bool empty() const { return entries_.empty(); }
  KeyRange operator[](size_t i) const;
  std::string_view BeginOf(size_t i) const { return View(entries_[i].begin); }

  // The number of the first range that ends after `key`, or size(). A right `guess`, or one that is
  // one too low, saves the search.
  size_t FirstEndingAfter(std::string_view key, size_t guess = 0) const;
  bool Contains(std::string_view key) const;

  // For keys that are codes. They are made on first use.
  const std::vector<CodeRange>& Codes() const;

 private:
  static constexpr uint32_t kNoEnd = UINT32_MAX;

  struct Slice {
    uint32_t offset;
    uint32_t size;
  };
  struct Entry {
    Slice begin;
    Slice end;  // Its size may be kNoEnd.
  };

  std::string_view View(Slice slice) const { return {text_.data() + slice.offset, slice.size}; }
  bool EndsAfter(const Entry& entry, std::string_view key) const {
    return entry.end.size == kNoEnd || View(entry.end) > key;
  }

  std::string text_;
  std::vector<Entry> entries_;
  mutable std::vector<CodeRange> codes_;
};

}  // namespace packseek
