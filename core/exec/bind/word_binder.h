#pragma once

#include <vector>

#include "exec/fetch/snippet.h"
#include "exec/segment_reader.h"
#include "query/query.h"

namespace packseek {

struct WordContext {
  Ranking ranking;
  bool is_lenient = false;                         // The text is still being typed.
  std::vector<QueryTerms>* query_terms = nullptr;  // Takes what the matches will have.
};

// Binds a leaf of the text language to a field of strings, by that field's tokenizer. The clause is
// null if the text is still being typed and has no word yet.
StatusOr<ClausePtr> BindWords(const Query& leaf, const Field& field, SegmentReader& segment,
                              const WordContext& context);

}  // namespace packseek
