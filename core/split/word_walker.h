#pragma once

#include <cstdint>
#include <vector>

#include "plan/walker.h"
#include "split/norm_reader.h"
#include "split/word_scorer.h"
#include "tantivy/positions.h"
#include "tantivy/posting_cursor.h"

namespace packseek {

struct WalkedWord {
  tantivy::PostingCursor postings;
  uint32_t offset = 0;                // In the phrase.
  tantivy::PositionReader positions;  // Only in a phrase.
};

// Walks one word, or an exact phrase whose rarest word comes first and whose words have positions.
WalkerPtr WalkWords(std::vector<WalkedWord> words, const WordScorer& scorer, NormCursor norms,
                    Status& damage);

// The rows that have such a phrase, with its frequencies and the ranks of its rarest word.
tantivy::Postings ListPhrases(std::vector<WalkedWord> words, Status& damage);

}  // namespace packseek
