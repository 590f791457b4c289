#include "text/composition.h"

#include <algorithm>
#include <array>
#include <span>

#include "base/features.h"
#include "base/utf8.h"
#include "text/characters.h"

namespace packseek {
namespace {

struct Decomposition {
  char32_t whole;
  char32_t first;
  char32_t second;  // 0 if the whole is only another name for the first.
  bool is_undone;   // Composing does not give the whole back.
};

struct CombiningClass {
  char32_t mark;
  int order;
};

// NOLINTBEGIN(modernize-avoid-c-arrays): cmake/UnicodeTables.cmake decides their lengths.
constexpr Decomposition kDecompositions[] = {
#include "decompositions.inc"
};
constexpr CombiningClass kCombiningClasses[] = {
#include "combining_classes.inc"
};
// NOLINTEND(modernize-avoid-c-arrays)

// Hangul's syllables are numbered by their letters: a lead, a vowel and perhaps a tail.
constexpr char32_t kFirstSyllable = 0xAC00;
constexpr char32_t kFirstLead = 0x1100;
constexpr char32_t kFirstVowel = 0x1161;
constexpr char32_t kNoTail = 0x11A7;
constexpr char32_t kLeads = 19;
constexpr char32_t kVowels = 21;
constexpr char32_t kTails = 28;

int OrderOf(char32_t c) {
  const auto* found =
      std::partition_point(std::begin(kCombiningClasses), std::end(kCombiningClasses),
                           [&](CombiningClass each) { return each.mark < c; });
  return found != std::end(kCombiningClasses) && found->mark == c ? found->order : 0;
}

void AppendDecomposed(char32_t c, std::u32string& out) {
  const auto* found =
      std::partition_point(std::begin(kDecompositions), std::end(kDecompositions),
                           [&](const Decomposition& each) { return each.whole < c; });
  if (found == std::end(kDecompositions) || found->whole != c) return out.push_back(c);
  AppendDecomposed(found->first, out);
  if (found->second != 0) AppendDecomposed(found->second, out);
}

// 0 if the two make none.
char32_t WholeOf(char32_t first, char32_t second) {
  if (first - kFirstLead < kLeads && second - kFirstVowel < kVowels)
    return kFirstSyllable + ((first - kFirstLead) * kVowels + second - kFirstVowel) * kTails;
  const char32_t syllable = first - kFirstSyllable;
  if (syllable < kLeads * kVowels * kTails && syllable % kTails == 0 && second > kNoTail &&
      second - kNoTail < kTails)
    return first + second - kNoTail;

  using Pair = std::array<char32_t, 3>;
  static const auto* pairs = [] {
    auto* sorted = new std::vector<Pair>;
    for (const Decomposition& each : kDecompositions) {
      if (!each.is_undone) sorted->push_back({each.first, each.second, each.whole});
    }
    std::sort(sorted->begin(), sorted->end());
    return sorted;
  }();
  const auto found = std::lower_bound(pairs->begin(), pairs->end(), Pair{first, second, 0});
  return found != pairs->end() && (*found)[0] == first && (*found)[1] == second ? (*found)[2] : 0;
}

// `cluster` is a character and all after it that may combine.
void AppendComposed(std::string_view cluster, std::string& out) {
  std::u32string parts;
  for (size_t at = 0; at < cluster.size();) AppendDecomposed(NextCodePoint(cluster, at), parts);
  for (auto marks = parts.begin(); marks != parts.end();) {
    const auto end = std::find_if(marks, parts.end(), [](char32_t c) { return OrderOf(c) == 0; });
    std::stable_sort(marks, end, [](char32_t a, char32_t b) { return OrderOf(a) < OrderOf(b); });
    marks = end == parts.end() ? end : end + 1;
  }

  std::u32string composed;
  size_t base = 0;
  for (const char32_t c : parts) {
    const bool reaches_base =
        !composed.empty() && (base + 1 == composed.size() || OrderOf(composed.back()) < OrderOf(c));
    if (const char32_t whole = reaches_base ? WholeOf(composed[base], c) : 0) {
      composed[base] = whole;
      continue;
    }
    if (OrderOf(c) == 0) base = composed.size();
    composed += c;
  }
  for (const char32_t c : composed) AppendCodePoint(c, out);
}

}  // namespace

bool Compose(std::string_view text, Composed& out) {
  if (!kFeatures.analyzers) return false;
  if (!MayNeedComposing(text)) return false;
  for (size_t begin = 0, end = 0; begin < text.size(); begin = end) {
    bool is_plain = !MayCombine(NextCodePoint(text, end));
    for (size_t next = end; end < text.size() && MayCombine(NextCodePoint(text, next)); end = next)
      is_plain = false;
    const std::string_view cluster = text.substr(begin, end - begin);
    if (is_plain) {
      out.text += cluster;
    } else {
      AppendComposed(cluster, out.text);
    }
    // A cluster may give several characters, and a word may end between them.
    out.origins.push_back(begin);
    out.origins.resize(out.text.size(), end);
  }
  out.origins.push_back(text.size());
  if (out.text == text) out = {};
  return !out.text.empty();
}

Status CheckCanCompose() { return kFeatures.analyzers ? OkStatus() : NeedsFullModule(); }

}  // namespace packseek
