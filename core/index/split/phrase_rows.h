// Finding a phrase among many rows at once, by its words' positions.
#pragma once

#include <cstdint>
#include <span>
#include <string>

#include "exec/segment_reader.h"
#include "index/split/segment_field.h"

namespace packseek {

struct Word {
  std::string key;
  tantivy::TermRun term;
  uint32_t offset = 0;  // In the phrase.
  tantivy::Postings postings;
};

// Those of `rows` that have `phrase`, each with the number of times. The postings of `words` have
// all of `rows`. `completions` are the terms that begin with a prefix at its end.
Task<tantivy::Postings> CountPhrases(SegmentField& field, const Phrase& phrase,
                                     std::span<const Word> words,
                                     std::span<const tantivy::TermRun> completions,
                                     std::span<const uint32_t> rows);

}  // namespace packseek
