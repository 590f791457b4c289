#include "text/phrase.h"

#include <algorithm>
#include <cstdlib>
#include <map>

namespace packseek {
namespace {

// Where a word's token would have the phrase begin.
int64_t StartBy(const PhraseWord& word, size_t token) {
  return int64_t{word.positions[token]} - word.offset;
}

size_t FirstTokenFrom(const PhraseWord& word, int64_t start) {
  return std::lower_bound(word.positions.begin(), word.positions.end(), start + word.offset) -
         word.positions.begin();
}

// The starts that the next word may lean on, each with the least slop spent to get there.
using Anchors = std::map<int64_t, int64_t>;

Anchors PlaceWord(const Anchors& anchors, const PhraseWord& word, int64_t slop) {
  Anchors next;
  for (const auto& [anchor, spent] : anchors) {
    const int64_t reach = slop - spent;
    for (size_t i = FirstTokenFrom(word, anchor - reach);
         i < word.positions.size() && StartBy(word, i) <= anchor + reach; ++i) {
      const int64_t total = spent + std::abs(StartBy(word, i) - anchor);
      for (const int64_t start : {anchor, StartBy(word, i)}) {
        int64_t& least = next.try_emplace(start, total).first->second;
        least = std::min(least, total);
      }
    }
  }
  return next;
}

// Pairs anchors with the last word's tokens, from the left, using each once. With `takes_nearest`,
// a token uses up all anchors before it.
uint32_t CountPairs(const Anchors& anchors, const PhraseWord& word, int64_t slop,
                    bool takes_nearest) {
  uint32_t count = 0;
  size_t token = 0;
  for (auto anchor = anchors.begin(); anchor != anchors.end() && token < word.positions.size();) {
    const int64_t start = StartBy(word, token);
    const bool is_pair = anchor->second + std::abs(start - anchor->first) <= slop;
    const bool is_anchor_behind = anchor->first < start;
    if (is_pair || is_anchor_behind) ++anchor;
    if (is_pair || !is_anchor_behind) ++token;
    if (!is_pair) continue;
    ++count;
    while (takes_nearest && anchor != anchors.end() && anchor->first <= start) ++anchor;
  }
  return count;
}

// Whether each word can have a token of its own, with their starts from `start` to `start + slop`.
// The words of one term ascend by offset, so each can take the first token that is left.
bool FitsWithoutSharing(std::span<const PhraseWord> words, int64_t start, int64_t slop) {
  std::map<uint64_t, size_t> first_free;
  return std::all_of(words.begin(), words.end(), [&](const PhraseWord& word) {
    const size_t token = std::max(FirstTokenFrom(word, start), first_free[word.term]);
    first_free[word.term] = token + 1;
    return token < word.positions.size() && StartBy(word, token) <= start + slop;
  });
}

bool NeedsSharing(std::span<const PhraseWord> words, int64_t slop) {
  const bool has_repeats = std::any_of(words.begin(), words.end(), [&](const PhraseWord& word) {
    return std::any_of(words.data(), &word,
                       [&](const PhraseWord& w) { return w.term == word.term; });
  });
  for (size_t w = 0; has_repeats && w < words.size(); ++w) {
    for (size_t i = 0; i < words[w].positions.size(); ++i) {
      if (FitsWithoutSharing(words, StartBy(words[w], i), slop)) return false;
    }
  }
  return has_repeats;
}

}  // namespace

uint32_t CountExactPhrases(std::span<PhraseWord> words) {
  uint32_t count = 0;
  for (size_t token = 0; token < words[0].positions.size(); ++token) {
    const int64_t start = StartBy(words[0], token);
    bool is_whole = true;
    for (PhraseWord& word : words.subspan(1)) {
      while (!word.positions.empty() && StartBy(word, 0) < start)
        word.positions = word.positions.subspan(1);
      if (word.positions.empty()) return count;
      is_whole &= StartBy(word, 0) == start;
    }
    count += is_whole ? 1 : 0;
  }
  return count;
}

uint32_t CountSloppyPhrases(std::span<const PhraseWord> words, uint32_t slop) {
  Anchors anchors;
  for (size_t i = 0; i < words[0].positions.size(); ++i) anchors[StartBy(words[0], i)] = 0;
  for (size_t w = 1; w + 1 < words.size(); ++w) anchors = PlaceWord(anchors, words[w], slop);
  const uint32_t count =
      CountPairs(anchors, words.back(), slop, /*takes_nearest=*/words.size() == 2);
  return count == 0 || NeedsSharing(words, slop) ? 0 : count;
}

}  // namespace packseek
