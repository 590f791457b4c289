#include "exec/bind/word_match.h"

#include <algorithm>
#include <map>
#include <utility>

#include "exec/bind/word_binder.h"
#include "exec/match/boolean.h"
#include "exec/match/recheck.h"
#include "text/characters.h"
#include "text/phrase.h"

namespace packseek {
namespace {

using Positions = std::map<std::string, std::vector<uint32_t>>;  // By token.

Positions PositionsIn(std::string_view text, const Analyzer& analyzer) {
  Positions positions;
  for (TokenStream stream(analyzer, text); stream.Next();)
    positions[std::string(stream.token())].push_back(stream.position());
  return positions;
}

// A filter for each distinct token of the leaf.
StatusOr<std::vector<KeyFilter>> TokenFilters(const Query& leaf, const Analyzer& analyzer) {
  std::vector<KeyFilter> filters;
  for (const auto& entry : PositionsIn(leaf.words.text, analyzer)) {
    if (leaf.distance == 0 || leaf.kind == Query::Kind::kPhrase) {
      filters.push_back(KeyFilter({KeyRange::Only(entry.first)}));
    } else {
      ASSIGN_OR_RETURN(std::shared_ptr<Matcher> near, MatchLevenshtein(entry.first, leaf.distance));
      filters.emplace_back(std::move(near));
    }
  }
  return filters;
}

class WordsInValue final : public Matcher {
 public:
  WordsInValue(const Query& leaf, Analyzer analyzer, std::vector<KeyFilter> tokens)
      : leaf_(leaf), analyzer_(std::move(analyzer)), tokens_(std::move(tokens)) {}

  bool Matches(std::string_view text) override {
    const Positions found = PositionsIn(text, analyzer_);
    const auto occurs = [&](const KeyFilter& token) {
      return std::any_of(found.begin(), found.end(),
                         [&](const auto& entry) { return token.Matches(entry.first); });
    };
    const size_t count = std::count_if(tokens_.begin(), tokens_.end(), occurs);
    if (leaf_.kind != Query::Kind::kPhrase) return count >= leaf_.fewest;
    return count > 0 && count == tokens_.size() && HasPhrase(found);
  }

  bool MayMatchBetween(std::string_view /*low*/,
                       std::optional<std::string_view> /*high*/) override {
    return true;
  }
  std::string Prefix() override { return ""; }

 private:
  bool HasPhrase(const Positions& found) const {
    std::vector<PhraseWord> words;
    for (TokenStream stream(analyzer_, leaf_.words.text); stream.Next();) {
      const auto entry = found.find(std::string(stream.token()));
      words.push_back({entry->second, stream.position(),
                       static_cast<uint64_t>(std::distance(found.begin(), entry))});
    }
    return words.size() == 1 || CountSloppyPhrases(words, leaf_.distance) > 0;
  }

  const Query& leaf_;
  Analyzer analyzer_;
  std::vector<KeyFilter> tokens_;
};

}  // namespace

StatusOr<ClausePtr> MatchWords(const Query& leaf, const Field& field, SegmentReader& segment) {
  if (field.type == FieldType::kKeyword) {
    ASSIGN_OR_RETURN(Analyzer analyzer, Analyzer::Named("default"));
    ASSIGN_OR_RETURN(std::vector<KeyFilter> tokens, TokenFilters(leaf, analyzer));
    return segment.Values(field, KeyFilter(std::make_shared<WordsInValue>(leaf, std::move(analyzer),
                                                                          std::move(tokens))));
  }
  if (MayNeedComposing(leaf.words.text)) RETURN_IF_ERROR(CheckCanCompose());
  if (leaf.kind == Query::Kind::kPhrase) return BindWords(leaf, field, segment, {});
  ASSIGN_OR_RETURN(const Analyzer* analyzer, segment.AnalyzerOf(field));
  ASSIGN_OR_RETURN(std::vector<KeyFilter> tokens, TokenFilters(leaf, *analyzer));
  if (tokens.size() < leaf.fewest) return Nothing();
  std::vector<ClausePtr> clauses;
  for (KeyFilter& token : tokens) {
    ASSIGN_OR_RETURN(clauses.emplace_back(), segment.Tokens(field, std::move(token)));
  }
  return leaf.fewest == 1 ? AnyOf(std::move(clauses)) : AtLeast(leaf.fewest, std::move(clauses));
}

}  // namespace packseek
