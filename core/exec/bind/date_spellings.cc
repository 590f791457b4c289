#include "exec/bind/date_spellings.h"

#include <algorithm>
#include <string>
#include <vector>

#include "base/features.h"
#include "base/json.h"
#include "base/string_list.h"
#include "exec/fetch/members.h"
#include "exec/match/recheck.h"
#include "types/date.h"
#include "types/key.h"

namespace packseek {
namespace {

uint64_t CodeOfMoment(WideInt nanos) {
  return IntCode(static_cast<int64_t>(std::clamp<WideInt>(nanos, INT64_MIN, INT64_MAX)));
}

// The dates whose spellings may lie on either side of `bound`. Earlier ones are spelled below it,
// and later ones above.
CodeRange DatesNear(std::string_view bound) {
  constexpr size_t kDaySize = std::string_view("2024-05-01").size();
  constexpr WideInt kDaysInCodes = INT64_MAX / kNanosPerDay + 2;
  const auto day = PartitionPoint<WideInt>(-kDaysInCodes, kDaysInCodes, [&](WideInt other) {
    std::string spelling;
    AppendDate(other * kNanosPerDay, spelling);
    return spelling.substr(0, kDaySize) < bound.substr(0, kDaySize);
  });
  // A time zone is less than a day from UTC.
  return {CodeOfMoment((day - 1) * kNanosPerDay), CodeOfMoment((day + 2) * kNanosPerDay)};
}

struct SpelledDates {
  // Adds the dates that are spelled between two bounds. A null bound is none.
  void AddBetween(const std::string* lower, const std::string* upper) {
    WideInt first = 0;
    WideInt last = UINT64_MAX;
    if (lower != nullptr) first = WideInt{doubtful.emplace_back(DatesNear(*lower)).last} + 1;
    if (upper != nullptr) last = WideInt{doubtful.emplace_back(DatesNear(*upper)).first} - 1;
    if (first <= last) sure.push_back({static_cast<uint64_t>(first), static_cast<uint64_t>(last)});
  }

  std::vector<CodeRange> sure;
  std::vector<CodeRange> doubtful;
};

struct SpellingTest {
  Task<RowSet> Run(const RowSet& rows) const {
    const std::vector<std::string> documents = co_await segment.DocumentsWith(name, rows);
    std::vector<uint32_t> passing;
    RowSet::Cursor at(rows);
    for (const std::string& document : documents) {
      const std::vector<std::string> texts = StringsAt(document, name);
      const auto passes = [&](const std::string& text) { return filter.Matches(text); };
      if (std::any_of(texts.begin(), texts.end(), passes)) passing.push_back(at.row());
      at.Next();
      if (at.row() % 1024 == 0) co_await Checkpoint();
    }
    co_return RowSet::Of(passing);
  }

  std::string name;
  KeyFilter filter;
  SegmentReader& segment;
};

}  // namespace

StatusOr<ClausePtr> MatchSpellings(const Field& field, KeyFilter filter, SegmentReader& segment) {
  if (!kFeatures.spellings) return NeedsFullModule();
  ASSIGN_OR_RETURN(ClausePtr present, segment.Present(field.name));
  const auto test =
      std::make_shared<SpellingTest>(SpellingTest{field.name, std::move(filter), segment});
  return Recheck(std::move(present), Quoted(field.name),
                 [test](const RowSet& rows) { return test->Run(rows); });
}

DateSpellings DateSpellings::Passing(const Query& leaf) {
  const auto is_no_string = [](const std::optional<Bound>& bound) {
    return bound && bound->value.kind != Literal::Kind::kString;
  };
  const bool is_long = leaf.list && leaf.list->size() > KeyFilter::kManyRanges;
  if (is_long || leaf.kind == Query::Kind::kSearch)
    return {KeyFilter::ForCodes({}), KeyFilter::Everything()};
  bool needs_all = false;
  SpelledDates dates;
  ForEachInterval(leaf, [&](const Interval& interval) {
    needs_all |= is_no_string(interval.lower) || is_no_string(interval.upper);
    dates.AddBetween(interval.lower ? &interval.lower->value.text : nullptr,
                     interval.upper ? &interval.upper->value.text : nullptr);
  });
  if (needs_all) return {KeyFilter::ForCodes({}), KeyFilter::Everything()};
  if (leaf.kind == Query::Kind::kLike) {
    const KeyRange starting = KeyRange::StartingWith(leaf.pattern.prefix());
    dates.AddBetween(&starting.begin, starting.end ? &*starting.end : nullptr);
    if (!leaf.pattern.is_prefix() && !dates.sure.empty()) {
      dates.doubtful.push_back(dates.sure.back());
      dates.sure.clear();
    }
  }
  return {KeyFilter::ForCodes(dates.sure), KeyFilter::ForCodes(dates.doubtful)};
}

}  // namespace packseek
