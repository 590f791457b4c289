#pragma once

#include "exec/segment_reader.h"
#include "query/key_filter.h"
#include "query/query.h"

namespace packseek {

// What a date's key can tell of a test that compares its spelling as a string. The spelling starts
// with the day in some time zone, so only the dates near a bound's day need their documents read.
struct DateSpellings {
  // `leaf` is a comparison, `like` or `=~`.
  static DateSpellings Passing(const Query& leaf);

  // The two do not overlap, and the dates in neither fail.
  KeyFilter sure;
  KeyFilter doubtful;
};

// The rows whose documents spell a value of `field` in a way that passes `filter`. It is for
// patterns on a field that was respelled, whose keys say nothing of that.
StatusOr<ClausePtr> MatchSpellings(const Field& field, KeyFilter filter, SegmentReader& segment);

}  // namespace packseek
