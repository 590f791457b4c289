// The little of Unicode that the common tokenizers need.
#pragma once

#include <cstdint>
#include <span>
#include <string>
#include <string_view>

namespace packseek {

bool IsAlphanumeric(char32_t c);

// Han characters, as far as Quickwit's `chinese_compatible` tokenizer knows them.
bool IsChinese(char32_t c);
// Han, kana, Hangul, and the scripts of South-East Asia: where spaces do not show what a word is.
bool IsUnspaced(char32_t c);

// Whether composing may join it to the character before, move it or respell it. Only in the scripts
// that have composed accents: Latin, Greek, Cyrillic, Arabic, those of India, Hangul and kana.
bool MayCombine(char32_t c);
bool MayNeedComposing(std::string_view text);

// Lowers each character on its own, as Tantivy does.
void AppendLowercase(std::string_view text, std::string& out);

// Each switches between other characters and alphanumerics.
std::span<const char32_t> AlphanumericBoundaries();

}  // namespace packseek
