// What Quickwit calls a tokenizer: a way to split text into words, and filters that make tokens of
// the words.
#pragma once

#include <cstdint>
#include <functional>
#include <optional>
#include <string>
#include <string_view>
#include <vector>

#include "base/json.h"
#include "base/status.h"
#include "text/composition.h"

namespace packseek {

// Offsets in a text.
struct WordSpan {
  size_t begin = 0;
  size_t end = 0;
};

// A splitter and its filters. Any threads may share one, though a stemmer serves them in turn.
struct Analyzer {
  // Finds the word after `previous` or, without that, the first.
  using Splitter = std::function<std::optional<WordSpan>(std::string_view text,
                                                         std::optional<WordSpan> previous)>;
  using Rewriter = std::function<void(std::string_view word, std::string& out)>;

  struct Filter {
    enum Kind { kDropLong, kLowercase, kRespell, kStem };

    Kind kind;
    Rewriter rewrite;  // For the last two.
  };

  // A longer word is left out, though it still takes up a position.
  static constexpr size_t kLongestWord = 254;

  // `definitions` are the `tokenizers` of a doc mapping.
  static StatusOr<Analyzer> Named(std::string_view name, const Json& definitions = {});

  // Respells part of a word as its tokens would have it, without stemming.
  std::string Normalize(std::string_view text) const;

  Splitter split;
  std::vector<Filter> filters;
  bool counts_positions = true;  // Otherwise, all tokens have position 0.
  bool composes = false;         // Before it splits. Tantivy never does.
};

// The longest runs of letters and digits.
std::optional<WordSpan> NextRun(std::string_view text, std::optional<WordSpan> previous);

// The analyzers that need large tables, and those that a doc mapping defines.
StatusOr<Analyzer> AnalyzerFromCatalog(std::string_view name, const Json& definitions);

// The tokens that an analyzer makes of one text, one at a time. The analyzer and the text must
// outlive it.
class TokenStream {
 public:
  TokenStream(const Analyzer& analyzer, std::string_view text);

  // Moves to the next token; false at the end of the text.
  bool Next();

  // Valid until the next call of Next.
  std::string_view token() const { return token_; }
  uint32_t position() const { return analyzer_.counts_positions ? words_ - 1 : 0; }
  WordSpan span() const;

  bool dropped_a_word() const { return dropped_a_word_; }
  bool has_composed() const { return !composed_.text.empty(); }

 private:
  bool ApplyFilters();

  const Analyzer& analyzer_;
  Composed composed_;
  std::string_view text_;
  std::optional<WordSpan> span_;
  std::string_view token_;
  std::string rewritten_;
  std::string spare_;
  uint32_t words_ = 0;
  bool dropped_a_word_ = false;
};

}  // namespace packseek
