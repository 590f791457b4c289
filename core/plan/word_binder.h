#pragma once

#include <vector>

#include "plan/snippet.h"
#include "plan/target.h"
#include "query/query.h"

namespace packseek {

struct WordContext {
  Ranking ranking;
  bool is_lenient = false;                // The text is still being typed.
  std::vector<Sought>* sought = nullptr;  // Takes what the matches will have.
};

// Binds a leaf of the text language to a field of strings, by that field's tokenizer. The clause is
// null if the text is still being typed and has no word yet.
StatusOr<ClausePtr> BindWords(const Query& leaf, const Field& field, Target& target,
                              const WordContext& context);

}  // namespace packseek
