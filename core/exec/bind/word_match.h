#pragma once

#include "exec/segment_reader.h"
#include "query/query.h"

namespace packseek {

// Binds text_match, text_match_fuzzy or phrase_match to a field of strings. Where the index has
// whole values, each distinct one is split by the default tokenizer.
StatusOr<ClausePtr> MatchWords(const Query& leaf, const Field& field, SegmentReader& segment);

}  // namespace packseek
