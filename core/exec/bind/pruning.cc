#include "exec/bind/pruning.h"

#include <algorithm>

#include "types/date.h"

namespace packseek {
namespace {

bool MayMatchQuery(const Query& query, const LeafTest& may_hold) {
  const auto may_match = [&](const Query& child) { return MayMatchQuery(child, may_hold); };
  switch (query.kind) {
    case Query::Kind::kAnd:
      return std::all_of(query.children.begin(), query.children.end(), may_match);
    case Query::Kind::kOr:
    case Query::Kind::kUnranked:
      return std::any_of(query.children.begin(), query.children.end(), may_match);
    default: return !query.field || query.subject || may_hold(query, *query.field);
  }
}

}  // namespace

// Text that is still being typed may turn out to be plain words, so it prunes nothing.
bool MayMatchRequest(const ParsedRequest& request, const LeafTest& may_hold) {
  return (!request.where || MayMatchQuery(*request.where, may_hold)) &&
         (!request.text || request.asked.prefix || MayMatchQuery(*request.text, may_hold));
}

std::optional<KeyFilter> KeysAskedFor(const Query& leaf, const std::string& field, FieldType type) {
  if (leaf.kind == Query::Kind::kLike && IsString(type)) return KeyFilter(leaf.pattern);
  Query wider = {.intervals = leaf.intervals, .list = leaf.list};
  if (leaf.kind >= Query::Kind::kPhrase && leaf.ending == Query::Ending::kNothing) {
    wider.intervals = {Interval::Point(leaf.words)};
  } else if (leaf.kind != Query::Kind::kIntervals) {
    return std::nullopt;
  }
  // Whole seconds, both included, make the test wider than any that a split will apply.
  for (Interval& interval : wider.intervals) {
    for (std::optional<Bound>* bound : {&interval.lower, &interval.upper}) {
      if (*bound && type == FieldType::kDate) (*bound)->inclusive = true;
    }
  }
  // Fragments may differ in how they read and keep dates, so this allows for each way.
  Field asked = {.name = field, .type = type, .date_unit = kNanosPerSecond};
  if (type == FieldType::kDate) asked.spellings = kRespelled | kDateOrders;
  const ConstantKeys keys = KeysOfConstants(wider, asked);
  if (!keys.mismatch.ok()) return std::nullopt;
  if (type != FieldType::kDate) return KeyFilter(keys.ranges);
  asked.spellings |= kFarDates;
  return KeyFilter::Union(
      {KeyFilter(keys.ranges), KeyFilter(KeysOfConstants(wider, asked).ranges)});
}

}  // namespace packseek
