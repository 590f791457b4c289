// Counting a phrase in one row, from its words' positions.
#pragma once

#include <cstdint>
#include <span>
#include <vector>

namespace packseek {

struct PhraseWord {
  std::span<const uint32_t> positions;
  uint32_t offset = 0;  // Its place in the phrase.
  uint64_t term = 0;    // The same where the phrase repeats a word.
};

// This uses up the words' positions.
uint32_t CountExactPhrases(std::span<PhraseWord> words);

// As in Tantivy, the words are placed in the order given, the rarest first, and each takes from
// `slop` how far it is from where the one before would have it. Unlike there, a token never stands
// for two words.
uint32_t CountSloppyPhrases(std::span<const PhraseWord> words, uint32_t slop);

}  // namespace packseek
