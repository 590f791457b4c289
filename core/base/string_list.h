#pragma once

#include <cstddef>
#include <string>
#include <string_view>
#include <vector>

namespace packseek {

// The first number in [begin, end) for which `is_before` is false, or `end`.
template <typename Number, typename Predicate>
Number PartitionPoint(Number begin, Number end, Predicate is_before) {
  while (begin < end) {
    const Number middle = begin + (end - begin) / 2;
    if (is_before(middle)) {
      begin = middle + 1;
    } else {
      end = middle;
    }
  }
  return begin;
}

// Many short strings in one buffer.
class StringList {
 public:
  size_t size() const { return bounds_.size() - 1; }
  bool empty() const { return size() == 0; }
  size_t bytes() const { return text_.size(); }
  size_t footprint() const { return text_.capacity() + bounds_.capacity() * sizeof(size_t); }

  std::string_view operator[](size_t i) const {
    return {text_.data() + bounds_[i], bounds_[i + 1] - bounds_[i]};
  }

  void Reserve(size_t count, size_t bytes) {
    text_.reserve(bytes);
    bounds_.reserve(count + 1);
  }

  void Add(std::string_view text) {
    text_ += text;
    bounds_.push_back(text_.size());
  }

  // In a sorted list, the number of strings below `text`.
  size_t LowerBound(std::string_view text) const {
    return PartitionPoint<size_t>(0, size(), [&](size_t i) { return (*this)[i] < text; });
  }

 private:
  std::string text_;
  std::vector<size_t> bounds_ = {0};
};

}  // namespace packseek
