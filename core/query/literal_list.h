#pragma once

#include <cstddef>
#include <memory>
#include <string>
#include <vector>

#include "base/codec/coding.h"
#include "query/key_ranges.h"
#include "query/query.h"

namespace packseek {

// The keys that some constants have as values of one field.
struct ConstantKeys {
  std::shared_ptr<const KeyRanges> ranges;
  Status mismatch;  // Of the first constant that the field cannot hold. Such ones are left out.
  bool has_suited = false;
};

// The items of a list in a filter, in one buffer: there may be millions.
//
// An item that is itself a list keeps only its text. It belongs to one search.
class LiteralList {
 public:
  // About what an item takes beyond its text, here and as a key and a code later.
  static constexpr size_t kBytesPerItem = 48;

  // `parameter` is that of each item's place.
  explicit LiteralList(std::string_view parameter) : parameter_(parameter) {}

  void Add(const Literal& item);

  size_t size() const { return size_; }
  bool has_compound() const { return has_compound_; }
  // Whether it has only numbers, and strings that were not written as dates.
  bool is_plain() const { return is_plain_; }

  template <typename Visitor>
  void ForEach(Visitor visit) const {
    Literal item;
    for (Decoder in(bytes_); !in.empty(); visit(item)) Read(in, item);
  }

  // Where its keys for `field` are kept, so that all segments share them. At first they have no
  // ranges.
  ConstantKeys& KeysFor(const std::string& field) const;

 private:
  struct KeysOfField {
    std::string field;
    ConstantKeys keys;
    std::unique_ptr<KeysOfField> next;
  };

  void Read(Decoder& in, Literal& item) const;

  std::string_view parameter_;
  std::string bytes_;
  size_t size_ = 0;
  bool has_compound_ = false;
  bool is_plain_ = true;
  mutable std::unique_ptr<KeysOfField> keys_;
};

// Visits the intervals of `leaf`, and a point for each item of its list.
template <typename Visitor>
void ForEachInterval(const Query& leaf, Visitor visit) {
  for (const Interval& interval : leaf.intervals) visit(interval);
  if (leaf.list) leaf.list->ForEach([&](const Literal& item) { visit(Interval::Point(item)); });
}

}  // namespace packseek
