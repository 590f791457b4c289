#pragma once

#include "exec/match/clause.h"
#include "exec/segment_reader.h"
#include "index/split/leaf.h"
#include "index/split/norm_reader.h"

namespace packseek {

// The rows that have `phrase`, which may be a single token, scored by BM25. As in Tantivy, a
// prefix at its end must be there, but does not count in the score.
ClausePtr MatchPhrase(const Leaf& leaf, Phrase phrase, Ranking ranking, NormReader& norms);

}  // namespace packseek
