#include "query/key_filter.h"

#include <algorithm>
#include <cmath>
#include <utility>

#include "base/codec/hex.h"
#include "base/json.h"
#include "types/date.h"
#include "types/ip.h"
#include "types/key.h"
#include "types/number.h"
#include "types/value.h"

namespace packseek {
namespace {

// The codes that equal a constant. If none does, as for 2.5 among integers, `last` < `first`.
// Either may lie outside the 64 bits that codes have.
struct EqualCodes {
  WideInt first;
  WideInt last;
};

std::optional<EqualCodes> IntegerCodes(std::string_view text, WideInt code_of_zero) {
  std::optional<WideInt> exact = ParseInteger<int64_t>(text);
  if (!exact) exact = ParseInteger<uint64_t>(text);
  if (exact) return EqualCodes{*exact + code_of_zero, *exact + code_of_zero};

  constexpr double kBeyondAnyInteger = 1e20;
  std::optional<double> value = ParseFloat(text);
  if (!value) return std::nullopt;
  // An integer that did not parse above is out of range, even if it rounds to one that is not.
  if (text.find_first_of(".eE") == std::string_view::npos) *value *= 2;
  value = std::clamp(*value, -kBeyondAnyInteger, kBeyondAnyInteger);
  return EqualCodes{static_cast<WideInt>(std::ceil(*value)) + code_of_zero,
                    static_cast<WideInt>(std::floor(*value)) + code_of_zero};
}

std::optional<EqualCodes> FloatCodes(std::string_view text, bool single_precision) {
  std::optional<double> value = ParseFloat(text);
  if (!value) return std::nullopt;
  if (single_precision) value = static_cast<float>(*value);
  if (*value == 0) return EqualCodes{FloatCode(-0.0), FloatCode(0.0)};
  return EqualCodes{FloatCode(*value), FloatCode(*value)};
}

// The text language has more ways to spell a date, and is only as fine as the field's column.
std::optional<EqualCodes> DateCodes(const Field& field, const Literal& literal) {
  const bool is_loose = literal.kind == Literal::Kind::kUntyped;
  std::optional<WideInt> nanos = ParseDate(literal.text).nanos;
  if (!nanos && is_loose) nanos = ParseDateAs(literal.text, "%Y/%m/%d");
  if (!nanos && is_loose) nanos = ParseRfc2822(literal.text);
  if (!nanos && is_loose && !field.is_variant) nanos = ParseUnixTime(literal.text);
  if (!nanos) return std::nullopt;
  const auto [first, last] = SameUnit(*nanos, is_loose ? field.date_unit : 1);
  return EqualCodes{first + kSignBit, last + kSignBit};
}

std::optional<EqualCodes> CodesOf(const Field& field, const Literal& literal) {
  const auto is = [&](Literal::Kind kind) {
    return literal.kind == kind || literal.kind == Literal::Kind::kUntyped;
  };
  const std::string& text = literal.text;
  if (is(Literal::Kind::kNumber)) {
    if (field.type == FieldType::kInt) return IntegerCodes(text, kSignBit);
    if (field.type == FieldType::kUint) return IntegerCodes(text, 0);
    if (field.type == FieldType::kFloat) return FloatCodes(text, field.single_precision);
  }
  if (field.type == FieldType::kBool && is(Literal::Kind::kBool)) {
    if (text == "false") return EqualCodes{0, 0};
    if (text == "true") return EqualCodes{1, 1};
  }
  if (field.type == FieldType::kDate && is(Literal::Kind::kString))
    return DateCodes(field, literal);
  return std::nullopt;
}

Status Mismatch(const Field& field, const Literal& literal) {
  const std::string_view wanted = Trait<&TypeTraits::constant>(field.type);
  const bool is_bare =
      literal.kind == Literal::Kind::kNumber || literal.kind == Literal::Kind::kBool;
  return literal.place.Error("field ", Quoted(field.name), " has type ", Name(field.type),
                             " and must be compared with ", wanted, ", not ",
                             is_bare ? literal.text : Quoted(literal.text));
}

KeyRange KeysOfCodes(CodeRange codes) {
  KeyRange range;
  if (codes.first > 0) range.begin = KeyOfCode(codes.first);
  if (codes.last < UINT64_MAX) range.end = KeyRange::After(KeyOfCode(codes.last));
  return range;
}

StatusOr<KeyRange> CodeInterval(const Field& field, const Interval& interval) {
  WideInt first = 0;
  WideInt last = UINT64_MAX;
  if (const std::optional<Bound>& lower = interval.lower) {
    const std::optional<EqualCodes> equal = CodesOf(field, lower->value);
    if (!equal) return Mismatch(field, lower->value);
    first = std::max(first, lower->inclusive ? equal->first : equal->last + 1);
  }
  if (const std::optional<Bound>& upper = interval.upper) {
    const std::optional<EqualCodes> equal = CodesOf(field, upper->value);
    if (!equal) return Mismatch(field, upper->value);
    last = std::min(last, upper->inclusive ? equal->last : equal->first - 1);
  }
  if (first > last) return KeyRange{"", ""};
  return KeysOfCodes({static_cast<uint64_t>(first), static_cast<uint64_t>(last)});
}

// The keys that equal a constant.
StatusOr<KeyRange> EqualKeys(const Field& field, const Literal& literal) {
  const std::string& text = literal.text;
  if (literal.kind == Literal::Kind::kString || literal.kind == Literal::Kind::kUntyped) {
    if (IsString(field.type)) return KeyRange::Only(text);
    if (field.type == FieldType::kIp) {
      const auto network = ParseNetwork(text);
      if (network) return KeyRange{network->first, KeyRange::After(network->second)};
    } else if (field.type == FieldType::kBytes) {
      std::optional<std::string> bytes = FromBase64(text);
      if (!bytes) bytes = FromHex(text, text.size() / 2);
      if (bytes) return KeyRange::Only(*bytes);
    }
  }
  return Mismatch(field, literal);
}

StatusOr<KeyRange> KeyInterval(const Field& field, const Interval& interval) {
  KeyRange range;
  if (const std::optional<Bound>& lower = interval.lower) {
    ASSIGN_OR_RETURN(const KeyRange equal, EqualKeys(field, lower->value));
    range.begin = lower->inclusive ? equal.begin : equal.end.value_or("");
  }
  if (const std::optional<Bound>& upper = interval.upper) {
    ASSIGN_OR_RETURN(const KeyRange equal, EqualKeys(field, upper->value));
    range.end = upper->inclusive ? equal.end : equal.begin;
  }
  return range;
}

bool EndsBefore(const KeyRange& a, const KeyRange& b) {
  return a.end && (!b.end || *a.end < *b.end);
}

}  // namespace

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

KeyFilter::KeyFilter(std::vector<KeyRange> ranges) {
  std::sort(ranges.begin(), ranges.end(),
            [](const KeyRange& a, const KeyRange& b) { return a.begin < b.begin; });
  for (KeyRange& range : ranges) {
    if (range.empty()) continue;
    if (ranges_.empty() || (ranges_.back().end && *ranges_.back().end < range.begin)) {
      ranges_.push_back(std::move(range));
    } else if (EndsBefore(ranges_.back(), range)) {
      ranges_.back().end = std::move(range.end);
    }
  }
}

KeyFilter::KeyFilter(const Pattern& pattern)
    : ranges_{pattern.is_literal() ? KeyRange::Only(pattern.prefix())
                                   : KeyRange::StartingWith(pattern.prefix())} {
  if (!pattern.is_literal() && !pattern.is_prefix()) pattern_ = pattern;
}

KeyFilter::KeyFilter(std::shared_ptr<Matcher> matcher)
    : ranges_{KeyRange::StartingWith(matcher->Prefix())}, matcher_(std::move(matcher)) {}

StatusOr<KeyFilter> KeyFilter::ForIntervals(const Field& field,
                                            const std::vector<Interval>& intervals) {
  std::vector<KeyRange> ranges;
  for (const Interval& interval : intervals) {
    ASSIGN_OR_RETURN(ranges.emplace_back(), HasCodes(field.type) ? CodeInterval(field, interval)
                                                                 : KeyInterval(field, interval));
  }
  return KeyFilter(std::move(ranges));
}

KeyFilter KeyFilter::ForCodes(const std::vector<CodeRange>& ranges) {
  std::vector<KeyRange> keys(ranges.size());
  std::transform(ranges.begin(), ranges.end(), keys.begin(), KeysOfCodes);
  return KeyFilter(std::move(keys));
}

bool KeyFilter::Matches(std::string_view key) const {
  const auto range = std::partition_point(
      ranges_.begin(), ranges_.end(), [&](const KeyRange& r) { return r.end && *r.end <= key; });
  if (range == ranges_.end() || key < range->begin) return false;
  key.remove_prefix(prefix_.size());
  return (!pattern_ || pattern_->Matches(key)) && (!matcher_ || matcher_->Matches(key));
}

bool KeyFilter::MayMatchBetween(std::string_view low, std::optional<std::string_view> high) const {
  if (!matcher_) return true;
  const auto rest = [&](std::string_view key) {
    return key.starts_with(prefix_) ? std::optional(key.substr(prefix_.size())) : std::nullopt;
  };
  return matcher_->MayMatchBetween(rest(low).value_or(""), high ? rest(*high) : std::nullopt);
}

KeyFilter KeyFilter::After(const std::string& prefix) const {
  KeyFilter moved = *this;
  moved.prefix_ = prefix + prefix_;
  for (KeyRange& range : moved.ranges_) {
    range.begin.insert(0, prefix);
    range.end = range.end ? prefix + *range.end : KeyRange::StartingWith(prefix).end;
  }
  return moved;
}

std::vector<CodeRange> KeyFilter::Codes() const {
  std::vector<CodeRange> codes;
  codes.reserve(ranges_.size());
  for (const KeyRange& range : ranges_) {
    codes.push_back({range.begin.empty() ? 0 : CodeOfKey(range.begin),
                     range.end ? CodeOfKey(*range.end) : UINT64_MAX});
  }
  return codes;
}

KeyFilter KeyFilter::Union(const KeyFilter& other) const {
  std::vector<KeyRange> both = ranges_;
  both.insert(both.end(), other.ranges_.begin(), other.ranges_.end());
  return KeyFilter(std::move(both));
}

KeyFilter KeyFilter::Intersection(const KeyFilter& other) const {
  std::vector<KeyRange> overlaps;
  auto a = ranges_.begin();
  auto b = other.ranges_.begin();
  while (a != ranges_.end() && b != other.ranges_.end()) {
    auto& first_to_end = EndsBefore(*a, *b) ? a : b;
    overlaps.push_back({std::max(a->begin, b->begin), first_to_end->end});
    ++first_to_end;
  }
  return KeyFilter(std::move(overlaps));
}

}  // namespace packseek
