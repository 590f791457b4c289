#include "query/key_ranges.h"

#include <algorithm>
#include <cassert>

#include "base/compact_sort.h"
#include "base/string_list.h"
#include "types/key.h"

namespace packseek {

KeyRange KeyRange::StartingWith(const std::string& prefix) {
  std::string end = prefix.substr(0, prefix.find_last_not_of('\xFF') + 1);
  if (end.empty()) return {prefix, std::nullopt};
  ++end.back();
  return {prefix, end};
}

bool Contains(const std::vector<CodeRange>& ranges, uint64_t code) {
  const auto range = std::partition_point(ranges.begin(), ranges.end(),
                                          [&](CodeRange r) { return r.last < code; });
  return range != ranges.end() && range->first <= code;
}

void KeyRanges::Add(const KeyRange& range) {
  if (range.empty()) return;
  const auto slice_for = [&](const std::string& key) {
    assert(text_.size() + key.size() < kNoEnd);
    return Slice{static_cast<uint32_t>(text_.size()), static_cast<uint32_t>(key.size())};
  };
  Entry entry = {slice_for(range.begin), {0, kNoEnd}};
  // The end of one key starts with that key, so the two share their bytes.
  if (!range.end || !range.end->starts_with(range.begin)) text_ += range.begin;
  if (range.end) {
    entry.end = slice_for(*range.end);
    text_ += *range.end;
  }
  entries_.push_back(entry);
}

void KeyRanges::Finish() {
  const auto begins_before = [&](const Entry& a, const Entry& b) {
    return View(a.begin) < View(b.begin);
  };
  CompactSort(entries_, begins_before);
  size_t count = 0;
  for (const Entry entry : entries_) {
    Slice& last_end = entries_[count == 0 ? 0 : count - 1].end;
    if (count > 0 && last_end.size == kNoEnd) break;
    if (count == 0 || View(last_end) < View(entry.begin)) {
      entries_[count++] = entry;
    } else if (EndsAfter(entry, View(last_end))) {
      last_end = entry.end;
    }
  }
  entries_.resize(count);
}

KeyRange KeyRanges::operator[](size_t i) const {
  KeyRange range = {std::string(BeginOf(i))};
  if (entries_[i].end.size != kNoEnd) range.end = View(entries_[i].end);
  return range;
}

size_t KeyRanges::FirstEndingAfter(std::string_view key, size_t guess) const {
  const auto is_before = [&](size_t i) { return i < size() && !EndsAfter(entries_[i], key); };
  if (guess == 0 || is_before(guess - 1)) {
    if (!is_before(guess)) return guess;
    if (!is_before(guess + 1)) return guess + 1;
  }
  return PartitionPoint<size_t>(0, size(), is_before);
}

bool KeyRanges::Contains(std::string_view key) const {
  const size_t i = FirstEndingAfter(key);
  return i < size() && BeginOf(i) <= key;
}

const std::vector<CodeRange>& KeyRanges::Codes() const {
  codes_.reserve(size());
  while (codes_.size() < size()) {
    const Entry& entry = entries_[codes_.size()];
    codes_.push_back({entry.begin.size == 0 ? 0 : CodeOfKey(View(entry.begin)),
                      entry.end.size == kNoEnd ? UINT64_MAX : CodeOfKey(View(entry.end))});
  }
  return codes_;
}

}  // namespace packseek
