#include "exec/bind/word_binder.h"

#include <utility>

#include "base/json.h"
#include "exec/match/boolean.h"

namespace packseek {
namespace {

using Ending = Query::Ending;
using Kind = Query::Kind;
using Tokens = std::vector<Phrase::Token>;

class WordBinder {
 public:
  WordBinder(const Field& field, const Analyzer& analyzer, SegmentReader& segment,
             WordContext context)
      : field_(field), analyzer_(analyzer), segment_(segment), context_(context) {}

  StatusOr<ClausePtr> Bind(const Query& leaf) {
    switch (leaf.kind) {
      case Kind::kIntervals: return Range(leaf.intervals.front());
      case Kind::kWildcard: return Fixed(KeyFilter(leaf.pattern.NormalizedBy(analyzer_)));
      case Kind::kRegex: return Matching(MatchRegex(leaf.words.text), leaf.words.place);
      default: return Words(leaf);
    }
  }

 private:
  StatusOr<ClausePtr> Range(Interval interval) {
    for (std::optional<Bound>* bound : {&interval.lower, &interval.upper}) {
      if (*bound) (*bound)->value.text = analyzer_.Normalize((*bound)->value.text);
    }
    ASSIGN_OR_RETURN(KeyFilter filter, KeyFilter::ForInterval(field_, interval));
    return filter.ranges().empty() ? Nothing() : segment_.Tokens(field_, std::move(filter));
  }

  StatusOr<ClausePtr> Matching(StatusOr<std::shared_ptr<Matcher>> matcher, Place place) {
    if (absl::IsInvalidArgument(matcher.status())) return place.Error(matcher.status().message());
    RETURN_IF_ERROR(matcher.status());
    return Fixed(KeyFilter(*std::move(matcher)));
  }

  StatusOr<ClausePtr> Fixed(KeyFilter filter) {
    Seek({{filter, 0}});
    ASSIGN_OR_RETURN(ClausePtr clause, segment_.Tokens(field_, std::move(filter)));
    return WithScore(std::move(clause), context_.ranking.boost);
  }

  StatusOr<ClausePtr> Words(const Query& leaf) {
    const std::string_view text = leaf.words.text;
    Tokens tokens;
    WordSpan last;
    for (TokenStream stream(analyzer_, text); stream.Next(); last = stream.span()) {
      tokens.push_back({std::string(stream.token()), stream.position()});
    }
    if (tokens.empty()) return context_.is_lenient ? nullptr : Nothing();
    if (leaf.ending == Ending::kAnyCompletion) completion_ = tokens.back().text;
    if (leaf.ending == Ending::kItselfOrACompletion && last.end == text.size()) {
      completion_ = analyzer_.Normalize(text.substr(last.begin));
    }
    needs_completion_ = leaf.ending == Ending::kAnyCompletion;

    const bool is_phrase = leaf.kind == Kind::kPhrase || leaf.kind == Kind::kWords;
    if (is_phrase && (field_.has_positions || tokens.size() == 1)) {
      return Ended({std::move(tokens), leaf.distance});
    }
    if (leaf.kind == Kind::kPhrase && !context_.is_lenient) {
      return leaf.words.place.Error("field ", Quoted(field_.name), " has no positions, so it ",
                                    "cannot match a phrase; join the words with AND");
    }
    std::vector<ClausePtr> clauses;
    for (const Phrase::Token& token : tokens) {
      const Phrase word = {{token}};
      if (leaf.kind == Kind::kFuzzy) {
        ASSIGN_OR_RETURN(clauses.emplace_back(),
                         Matching(MatchLevenshtein(token.text, leaf.distance), leaf.words.place));
      } else {
        ASSIGN_OR_RETURN(clauses.emplace_back(),
                         &token == &tokens.back() ? Ended(word) : Exact(word));
      }
    }
    return AllOf(std::move(clauses));
  }

  // A phrase that ends with the last token of the text.
  StatusOr<ClausePtr> Ended(const Phrase& phrase) {
    if (!completion_) return Exact(phrase);
    context_.ranking.required &= needs_completion_;
    Phrase open = {phrase.tokens, 0, /*ends_with_prefix=*/true};
    open.tokens.back().text = *completion_;
    ASSIGN_OR_RETURN(ClausePtr completed,
                     open.tokens.size() > 1
                         ? Exact(open)
                         : Fixed(KeyFilter({KeyRange::StartingWith(*completion_)})));
    if (needs_completion_) return completed;
    ASSIGN_OR_RETURN(ClausePtr itself, Exact(phrase));
    return AnyOf(std::move(itself), std::move(completed));
  }

  StatusOr<ClausePtr> Exact(const Phrase& phrase) {
    std::vector<QueryTerms::Token> query_terms;
    for (const Phrase::Token& token : phrase.tokens) {
      const bool is_prefix = phrase.ends_with_prefix && &token == &phrase.tokens.back();
      const KeyRange keys =
          is_prefix ? KeyRange::StartingWith(token.text) : KeyRange::Only(token.text);
      query_terms.push_back({KeyFilter({keys}), token.offset});
      if (phrase.slop > 0) Seek(std::exchange(query_terms, {}));
    }
    if (phrase.slop == 0) Seek(std::move(query_terms));
    return segment_.Words(field_, phrase, context_.ranking);
  }

  void Seek(std::vector<QueryTerms::Token> tokens) {
    if (context_.query_terms == nullptr) return;
    context_.query_terms->push_back({WithoutEscapes(field_.name), &analyzer_, std::move(tokens)});
  }

  const Field& field_;
  const Analyzer& analyzer_;
  SegmentReader& segment_;
  WordContext context_;
  std::optional<std::string> completion_;  // The last token may be any that starts with this.
  bool needs_completion_ = false;
};

}  // namespace

StatusOr<ClausePtr> BindWords(const Query& leaf, const Field& field, SegmentReader& segment,
                              const WordContext& context) {
  const Field& seen = leaf.kind == Kind::kIntervals ? segment.ForRanges(field) : field;
  ASSIGN_OR_RETURN(const Analyzer* analyzer, segment.AnalyzerOf(seen));
  return WordBinder(seen, *analyzer, segment, context).Bind(leaf);
}

}  // namespace packseek
