#include "text/analyzer.h"

#include <algorithm>

#include <absl/strings/ascii.h>

#include "base/utf8.h"
#include "text/characters.h"

namespace packseek {
namespace {

using Filter = Analyzer::Filter;

// Runs of letters and digits, except that a character that `stands_alone` is a word by itself.
template <typename Predicate>
std::optional<WordSpan> NextRunOrCharacter(std::string_view text, std::optional<WordSpan> previous,
                                           Predicate stands_alone) {
  const size_t start = previous ? previous->end : 0;
  WordSpan word = {start, start};
  for (size_t at = start; at < text.size();) {
    const char32_t c = NextCodePoint(text, at);
    const bool is_in_word = c < 0x80 ? absl::ascii_isalnum(c) : IsAlphanumeric(c);
    if (is_in_word && !stands_alone(c)) {
      word.end = at;
    } else if (word.end > word.begin) {
      break;
    } else if (is_in_word) {
      return WordSpan{word.begin, at};
    } else {
      word = {at, at};
    }
  }
  return word.end > word.begin ? std::optional(word) : std::nullopt;
}

Analyzer::Splitter RunsExcept(bool (*stands_alone)(char32_t)) {
  return [=](std::string_view text, std::optional<WordSpan> previous) {
    return NextRunOrCharacter(text, previous, stands_alone);
  };
}

std::optional<WordSpan> NextBetweenSpaces(std::string_view text, std::optional<WordSpan> previous) {
  constexpr std::string_view kSpaces = " \t\n\f\r";
  const size_t begin = text.find_first_not_of(kSpaces, previous ? previous->end : 0);
  if (begin == std::string_view::npos) return std::nullopt;
  return WordSpan{begin, std::min(text.find_first_of(kSpaces, begin), text.size())};
}

std::optional<WordSpan> WholeText(std::string_view text, std::optional<WordSpan> previous) {
  return previous ? std::nullopt : std::optional(WordSpan{0, text.size()});
}

// Tantivy keeps the facet "/a/b" as "a", NUL, "b". A slash inside a step is spelled "\/".
void EncodeFacet(std::string_view path, std::string& out) {
  for (size_t i = path.starts_with('/') ? 1 : 0; i < path.size(); ++i) {
    if (path.substr(i).starts_with("\\/")) {
      out += path[++i];
    } else {
      out += path[i] == '/' ? '\0' : path[i];
    }
  }
}

bool MayHaveCapitals(std::string_view word) {
  return std::any_of(word.begin(), word.end(),
                     [](unsigned char c) { return (c >= 'A' && c <= 'Z') || c >= 0x80; });
}

}  // namespace

std::optional<WordSpan> NextRun(std::string_view text, std::optional<WordSpan> previous) {
  return NextRunOrCharacter(text, previous, [](char32_t /*c*/) { return false; });
}

StatusOr<Analyzer> Analyzer::Named(std::string_view name, const Json& definitions) {
  for (const Json& definition : definitions.Items()) {
    if (definition["name"].String() == name) return AnalyzerFromCatalog(name, definitions);
  }
  const std::vector<Filter> usual = {{Filter::kDropLong}, {Filter::kLowercase}};
  if (name == "default") return Analyzer{NextRun, usual};
  if (name == "chinese_compatible") return Analyzer{RunsExcept(IsChinese), usual};
  if (name == "cjk") return Analyzer{RunsExcept(IsUnspaced), usual};
  if (name == "whitespace") return Analyzer{NextBetweenSpaces};
  if (name == "raw") return Analyzer{WholeText};
  if (name == "facet") return Analyzer{WholeText, {{Filter::kRespell, EncodeFacet}}};
  if (name == "lowercase" || name == "raw_lowercase") {
    return Analyzer{WholeText, {usual[1], usual[0]}};
  }
  return AnalyzerFromCatalog(name, definitions);
}

std::string Analyzer::Normalize(std::string_view text) const {
  Composed composed;
  std::string normal(composes && Compose(text, composed) ? composed.text : text);
  for (const Filter& filter : filters) {
    if (filter.kind == Filter::kLowercase) AppendLowercase(std::exchange(normal, {}), normal);
    if (filter.kind == Filter::kRespell) filter.rewrite(std::exchange(normal, {}), normal);
  }
  return normal;
}

TokenStream::TokenStream(const Analyzer& analyzer, std::string_view text)
    : analyzer_(analyzer),
      text_(analyzer.composes && Compose(text, composed_) ? composed_.text : text) {}

WordSpan TokenStream::span() const {
  const WordSpan span = span_.value_or(WordSpan());
  if (!has_composed()) return span;
  return {composed_.origins[span.begin], composed_.origins[span.end]};
}

bool TokenStream::Next() {
  while (const std::optional<WordSpan> word = analyzer_.split(text_, span_)) {
    span_ = word;
    ++words_;
    token_ = text_.substr(word->begin, word->end - word->begin);
    if (ApplyFilters()) return true;
    dropped_a_word_ = true;
  }
  return false;
}

bool TokenStream::ApplyFilters() {
  for (const Filter& filter : analyzer_.filters) {
    if (filter.kind == Filter::kDropLong) {
      if (token_.size() > Analyzer::kLongestWord) return false;
      continue;
    }
    if (filter.kind == Filter::kLowercase && !MayHaveCapitals(token_)) continue;
    spare_.clear();
    if (filter.kind == Filter::kLowercase) {
      AppendLowercase(token_, spare_);
    } else {
      filter.rewrite(token_, spare_);
    }
    rewritten_.swap(spare_);
    token_ = rewritten_;
  }
  return true;
}

}  // namespace packseek
