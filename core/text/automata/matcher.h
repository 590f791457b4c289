#pragma once

#include <cstdint>
#include <memory>
#include <optional>
#include <string>
#include <string_view>

#include "base/status.h"
#include "io/search_context.h"

namespace packseek {

// A test of whole strings, which can also rule out stretches of a sorted dictionary.
class Matcher {
 public:
  virtual ~Matcher() = default;

  virtual bool Matches(std::string_view text) = 0;
  // False only if nothing from `low` to `high`, both included, matches.
  virtual bool MayMatchBetween(std::string_view low, std::optional<std::string_view> high) = 0;
  // What every match starts with.
  virtual std::string Prefix() = 0;
};

// Takes the syntax of Rust's `regex` crate, in which Tantivy's and Quickwit's users write.
StatusOr<std::shared_ptr<Matcher>> MatchRegex(std::string_view pattern);

// Finds an expression of RE2's, which Milvus uses, anywhere in a text. The matcher learns as it
// runs, so it is for one thread at a time. It stops the search of `context`, which must outlive it,
// if learning takes that past its deadline or its budget.
StatusOr<std::shared_ptr<Matcher>> SearchRegex(std::string_view pattern,
                                               SearchContext* context = nullptr);

// What `word` becomes by at most `edits` insertions, deletions, replacements and swaps.
StatusOr<std::shared_ptr<Matcher>> MatchLevenshtein(std::string_view word, uint32_t edits);

}  // namespace packseek
