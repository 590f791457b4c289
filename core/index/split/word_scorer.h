#pragma once

#include <cstdint>
#include <vector>

#include "exec/rank/scorer.h"
#include "format/tantivy/positions.h"
#include "format/tantivy/posting_cursor.h"
#include "index/split/norm_reader.h"
#include "index/split/word_weight.h"

namespace packseek {

struct WordCursor {
  tantivy::PostingCursor postings;
  uint32_t offset = 0;                // In the phrase.
  tantivy::PositionReader positions;  // Only in a phrase.
};

// Walks one word, or an exact phrase whose rarest word comes first and whose words have positions.
ScorerPtr NewWordScorer(std::vector<WordCursor> words, const WordWeight& weight, NormCursor norms,
                        Status& damage);

// The rows that have such a phrase, with its frequencies and the ranks of its rarest word.
tantivy::Postings ListPhrases(std::vector<WordCursor> words, Status& damage);

}  // namespace packseek
