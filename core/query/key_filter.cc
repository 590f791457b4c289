#include "query/key_filter.h"

#include <algorithm>
#include <cmath>
#include <utility>

#include "base/codec/hex.h"
#include "base/features.h"
#include "base/json.h"
#include "query/date_constants.h"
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
  if (!nanos && kFeatures.spellings && MayBeSpelledDate(field, literal))
    nanos = ParseSpelledConstant(field, literal);
  if (!nanos) return std::nullopt;
  const auto [first, last] = SameUnit(*nanos, is_loose ? field.date_unit : 1);
  if ((field.spellings & kFarDates) != 0)
    return EqualCodes{IntCode(PackDate(first)), IntCode(PackDate(last))};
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
  if (field.type == FieldType::kDate && (is(Literal::Kind::kString) || field.is_respelled()))
    return DateCodes(field, literal);
  return std::nullopt;
}

Status Mismatch(const Field& field, const Literal& literal) {
  if (!kFeatures.spellings && MayBeSpelledDate(field, literal)) return NeedsFullModule();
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

// The keys that equal a constant, in a field without codes.
std::optional<KeyRange> EqualKeys(const Field& field, const Literal& literal) {
  const std::string& text = literal.text;
  if (literal.kind != Literal::Kind::kString && literal.kind != Literal::Kind::kUntyped)
    return std::nullopt;
  if (IsString(field.type)) return KeyRange::Only(text);
  if (field.type == FieldType::kIp) {
    const auto network = ParseNetwork(text);
    if (network) return KeyRange{network->first, KeyRange::After(network->second)};
  } else if (field.type == FieldType::kBytes) {
    std::optional<std::string> bytes = FromBase64(text);
    if (!bytes) bytes = FromHex(text, text.size() / 2);
    if (bytes) return KeyRange::Only(*bytes);
  }
  return std::nullopt;
}

// One end of an interval, without a copy of its constant. Null is no bound.
struct BoundView {
  static BoundView Of(const std::optional<Bound>& bound) {
    return bound ? BoundView{&bound->value, bound->inclusive} : BoundView();
  }

  const Literal* value = nullptr;
  bool inclusive = true;
};

// These two add the keys between the bounds, or return the constant that does not suit the field.
const Literal* AddCodesBetween(const Field& field, BoundView lower, BoundView upper,
                               KeyRanges& ranges) {
  WideInt first = 0;
  WideInt last = UINT64_MAX;
  std::optional<EqualCodes> equal;
  if (lower.value != nullptr) {
    equal = CodesOf(field, *lower.value);
    if (!equal) return lower.value;
    first = std::max(first, lower.inclusive ? equal->first : equal->last + 1);
  }
  if (upper.value != nullptr) {
    if (upper.value != lower.value) equal = CodesOf(field, *upper.value);
    if (!equal) return upper.value;
    last = std::min(last, upper.inclusive ? equal->last : equal->first - 1);
  }
  if (first <= last)
    ranges.Add(KeysOfCodes({static_cast<uint64_t>(first), static_cast<uint64_t>(last)}));
  return nullptr;
}

// Returns false, and adds nothing, unless the field holds times since 1970 and the bounds are
// dates.
bool AddEpochsBetween(const Field& field, BoundView lower, BoundView upper, KeyRanges& ranges) {
  constexpr WideInt kBeyondAnyDate = WideInt{1} << 100;
  const auto moment = [&](BoundView bound, int inward) -> std::optional<WideInt> {
    if (bound.value == nullptr) return -inward * kBeyondAnyDate;
    if (!MayBeSpelledDate(field, *bound.value)) return std::nullopt;
    const std::optional<WideInt> nanos = ParseSpelledConstant(field, *bound.value);
    return nanos ? std::optional(*nanos + (bound.inclusive ? 0 : inward)) : std::nullopt;
  };
  const std::optional<WideInt> first = moment(lower, 1);
  const std::optional<WideInt> last = moment(upper, -1);
  if (field.type != FieldType::kInt || !first || !last) return false;
  for (const CodeRange codes : EpochsBetween(*first, *last)) ranges.Add(KeysOfCodes(codes));
  return true;
}

const Literal* AddKeysBetween(const Field& field, BoundView lower, BoundView upper,
                              KeyRanges& ranges) {
  if (HasCodes(field.type)) {
    const Literal* const unsuited = AddCodesBetween(field, lower, upper, ranges);
    const bool are_dates =
        unsuited != nullptr && kFeatures.spellings && AddEpochsBetween(field, lower, upper, ranges);
    return are_dates ? nullptr : unsuited;
  }
  KeyRange range;
  std::optional<KeyRange> equal;
  if (lower.value != nullptr) {
    equal = EqualKeys(field, *lower.value);
    if (!equal) return lower.value;
    range.begin = lower.inclusive ? equal->begin : equal->end.value_or("");
  }
  if (upper.value != nullptr) {
    if (upper.value != lower.value) equal = EqualKeys(field, *upper.value);
    if (!equal) return upper.value;
    range.end = upper.inclusive ? equal->end : equal->begin;
  }
  ranges.Add(range);
  return nullptr;
}

std::shared_ptr<const KeyRanges> Finished(KeyRanges ranges) {
  ranges.Finish();
  return std::make_shared<const KeyRanges>(std::move(ranges));
}

// Tests keys against many ranges. It is fastest if they come in ascending order.
class RangesMatcher final : public Matcher {
 public:
  explicit RangesMatcher(std::shared_ptr<const KeyRanges> ranges) : ranges_(std::move(ranges)) {}

  bool Matches(std::string_view text) override { return MayMatchBetween(text, text); }
  bool MayMatchBetween(std::string_view low, std::optional<std::string_view> high) override {
    last_ = ranges_->FirstEndingAfter(low, last_);
    return last_ < ranges_->size() && (!high || ranges_->BeginOf(last_) <= *high);
  }
  std::string Prefix() override { return ""; }

 private:
  std::shared_ptr<const KeyRanges> ranges_;
  size_t last_ = 0;
};

}  // namespace

ConstantKeys KeysOfConstants(const Query& leaf, const Field& field) {
  assert(!leaf.list || leaf.intervals.empty());
  ConstantKeys own;
  ConstantKeys& keys = leaf.list
                           ? leaf.list->KeysFor(Cat(field.spellings, Name(field.type),
                                                    field.single_precision ? "!" : ":", field.name))
                           : own;
  if (keys.ranges) return keys;
  KeyRanges ranges;
  const auto add = [&](BoundView lower, BoundView upper) {
    const Literal* unsuited = AddKeysBetween(field, lower, upper, ranges);
    keys.has_suited |= unsuited == nullptr;
    if (unsuited != nullptr && keys.mismatch.ok()) keys.mismatch = Mismatch(field, *unsuited);
  };
  for (const Interval& interval : leaf.intervals)
    add(BoundView::Of(interval.lower), BoundView::Of(interval.upper));
  if (leaf.list) leaf.list->ForEach([&](const Literal& item) { add({&item}, {&item}); });
  keys.ranges = Finished(std::move(ranges));
  return keys;
}

KeyFilter::KeyFilter(const std::vector<KeyRange>& ranges) {
  KeyRanges all;
  for (const KeyRange& range : ranges) all.Add(range);
  ranges_ = Finished(std::move(all));
}

KeyFilter::KeyFilter(const Pattern& pattern)
    : KeyFilter({pattern.is_literal() ? KeyRange::Only(pattern.prefix())
                                      : KeyRange::StartingWith(pattern.prefix())}) {
  if (!pattern.is_literal() && !pattern.is_prefix()) pattern_ = pattern;
}

KeyFilter::KeyFilter(std::shared_ptr<Matcher> matcher)
    : KeyFilter({KeyRange::StartingWith(matcher->Prefix())}) {
  matcher_ = std::move(matcher);
}

StatusOr<KeyFilter> KeyFilter::ForInterval(const Field& field, const Interval& interval) {
  KeyRanges ranges;
  const Literal* unsuited =
      AddKeysBetween(field, BoundView::Of(interval.lower), BoundView::Of(interval.upper), ranges);
  if (unsuited != nullptr) return Mismatch(field, *unsuited);
  return KeyFilter(Finished(std::move(ranges)));
}

KeyFilter KeyFilter::ForCodes(const std::vector<CodeRange>& ranges) {
  KeyRanges keys;
  for (const CodeRange codes : ranges) keys.Add(KeysOfCodes(codes));
  return KeyFilter(Finished(std::move(keys)));
}

bool KeyFilter::Matches(std::string_view key) const {
  if (!ranges_->Contains(key)) return false;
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
  if (prefix.empty()) return moved;
  moved.prefix_ = prefix + prefix_;
  KeyRanges all;
  for (size_t i = 0; i < ranges().size(); ++i) {
    KeyRange range = ranges()[i];
    range.begin.insert(0, prefix);
    range.end = range.end ? prefix + *range.end : KeyRange::StartingWith(prefix).end;
    all.Add(range);
  }
  moved.ranges_ = Finished(std::move(all));
  return moved;
}

KeyFilter KeyFilter::AsScanIfLong() const {
  if (!kFeatures.long_lists || ranges().size() <= kManyRanges) return *this;
  assert(!tests_each_key());
  KeyRange around = ranges()[ranges().size() - 1];
  around.begin = ranges().BeginOf(0);
  KeyFilter scan({around});
  scan.matcher_ = std::make_shared<RangesMatcher>(ranges_);
  scan.scans_long_list_ = ranges().size() > kMostLookups;
  return scan;
}

KeyFilter KeyFilter::Union(const std::vector<KeyFilter>& filters) {
  if (filters.size() == 1) return filters.front();
  KeyRanges all;
  for (const KeyFilter& filter : filters) {
    for (size_t i = 0; i < filter.ranges().size(); ++i) all.Add(filter.ranges()[i]);
  }
  return KeyFilter(Finished(std::move(all)));
}

KeyFilter KeyFilter::Intersection(const KeyFilter& other) const {
  KeyRanges overlaps;
  for (size_t i = 0, j = 0; i < ranges().size() && j < other.ranges().size();) {
    const KeyRange a = ranges()[i];
    const KeyRange b = other.ranges()[j];
    const bool a_ends_first = a.end && (!b.end || *a.end < *b.end);
    overlaps.Add({std::max(a.begin, b.begin), a_ends_first ? a.end : b.end});
    ++(a_ends_first ? i : j);
  }
  return KeyFilter(Finished(std::move(overlaps)));
}

}  // namespace packseek
