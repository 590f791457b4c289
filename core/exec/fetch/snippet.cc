#include "exec/fetch/snippet.h"

#include <algorithm>
#include <utility>

#include "base/utf8.h"

namespace packseek {
namespace {

struct Match {
  WordSpan span;
  const QueryTerms* query_terms;
};

struct Occurrence {
  std::string token;
  uint32_t position;
  WordSpan span;
};

// `words` are the text's tokens.
void AddMatches(std::span<const Occurrence> words, const QueryTerms& query_terms,
                std::vector<Match>& matches) {
  for (size_t first = 0; first < words.size(); ++first) {
    size_t at = first;
    const auto comes_next = [&](const QueryTerms::Token& token) {
      if (&token == query_terms.tokens.data()) return token.filter.Matches(words[first].token);
      const uint32_t position = words[first].position + token.offset - query_terms.tokens[0].offset;
      while (++at < words.size() && words[at].position <= position) {
        if (words[at].position == position && token.filter.Matches(words[at].token)) return true;
      }
      return false;
    };
    if (std::all_of(query_terms.tokens.begin(), query_terms.tokens.end(), comes_next)) {
      matches.push_back({{words[first].span.begin, words[at].span.end}, &query_terms});
    }
  }
}

// By where they begin.
std::vector<Match> FindMatches(std::string_view text, std::string_view field,
                               std::span<const QueryTerms> all) {
  std::vector<Match> matches;
  std::vector<Occurrence> words;
  for (const QueryTerms& query_terms : all) {
    if (query_terms.field != field) continue;
    if (words.empty()) {
      for (TokenStream stream(*query_terms.analyzer, text); stream.Next();) {
        words.push_back({std::string(stream.token()), stream.position(), stream.span()});
      }
    }
    const auto old_count = static_cast<ptrdiff_t>(matches.size());
    AddMatches(words, query_terms, matches);
    std::vector<Match> merged(matches.size());
    std::merge(matches.begin(), matches.begin() + old_count, matches.begin() + old_count,
               matches.end(), merged.begin(),
               [](const Match& a, const Match& b) { return a.span.begin < b.span.begin; });
    matches = std::move(merged);
  }
  return matches;
}

size_t Forward(std::string_view text, size_t at, uint64_t characters) {
  for (; characters > 0 && at < text.size(); --characters) NextCodePoint(text, at);
  return at;
}

size_t Back(std::string_view text, size_t at, uint64_t characters) {
  while (at > 0 && characters > 0) characters -= (text[--at] & 0xC0) == 0x80 ? 0 : 1;
  return at;
}

struct Stretch {
  WordSpan span;
  std::pair<size_t, size_t> worth;  // How many different things it has, and how many in all.
};

Stretch RichestStretch(std::string_view text, std::span<const Match> matches, uint64_t length) {
  Stretch best;
  for (size_t first = 0; first < matches.size(); ++first) {
    Stretch stretch = {matches[first].span};
    const size_t limit = std::max(stretch.span.end, Forward(text, stretch.span.begin, length));
    std::vector<const QueryTerms*> seen;
    for (size_t i = first; i < matches.size() && matches[i].span.end <= limit; ++i) {
      if (std::count(seen.begin(), seen.end(), matches[i].query_terms) == 0)
        seen.push_back(matches[i].query_terms);
      stretch = {{stretch.span.begin, std::max(stretch.span.end, matches[i].span.end)},
                 {seen.size(), i - first + 1}};
    }
    if (stretch.worth > best.worth) best = stretch;
  }
  return best;
}

// Adds text on both sides, up to `length` characters in all, and ends at spaces where there are
// any.
WordSpan WithContext(std::string_view text, WordSpan core, uint64_t length) {
  constexpr std::string_view kSpaces = " \t\r\n";
  const uint64_t used = CountCodePoints(text.substr(core.begin, core.end - core.begin));
  length = std::max(length, used);
  WordSpan wide;
  wide.end = Forward(text, Back(text, core.begin, (length - used) / 2), length);
  wide.begin = std::min(core.begin, Back(text, wide.end, length));
  if (wide.begin > 0) {
    const size_t space = text.find_first_of(kSpaces, wide.begin - 1);
    if (space < core.begin) wide.begin = space + 1;
  }
  if (wide.end < text.size()) {
    const size_t space = text.find_last_of(kSpaces, wide.end);
    if (space != std::string_view::npos && space >= core.end && space > wide.begin)
      wide.end = space;
  }
  return wide;
}

}  // namespace

Snippet BestSnippet(std::span<const std::string> texts, std::string_view field,
                    std::span<const QueryTerms> query_terms, uint64_t length) {
  std::string_view text = texts.front();
  std::vector<Match> matches;
  Stretch best;
  for (const std::string& candidate : texts) {
    std::vector<Match> found = FindMatches(candidate, field, query_terms);
    const Stretch stretch = RichestStretch(candidate, found, length);
    if (stretch.worth <= best.worth) continue;
    text = candidate;
    matches = std::move(found);
    best = stretch;
  }

  const WordSpan shown = WithContext(text, best.span, length);
  Snippet snippet = {std::string(text.substr(shown.begin, shown.end - shown.begin)),
                     {},
                     shown.begin > 0,
                     shown.end < text.size()};
  for (const Match& match : matches) {
    if (match.span.begin < shown.begin || match.span.end > shown.end) continue;
    auto& marks = snippet.highlights;
    const size_t begin = match.span.begin - shown.begin;
    if (marks.empty() || marks.back().second < begin) marks.emplace_back(begin, begin);
    marks.back().second = std::max(marks.back().second, match.span.end - shown.begin);
  }
  return snippet;
}

}  // namespace packseek
