#include <stemmers.h>

#include <algorithm>
#include <memory>
#include <utility>

#include <absl/strings/ascii.h>

#include "base/features.h"
#include "base/mutex.h"
#include "base/utf8.h"
#include "text/analyzer.h"
#include "text/automata/automaton.h"
#include "text/characters.h"
#include "text/word_breaks.h"

namespace packseek {
namespace {

using Filter = Analyzer::Filter;
using MaybeWord = std::optional<WordSpan>;

struct Stemmer {
  std::string_view language;
  SN_env* (*create)();
  void (*close)(SN_env*);
  int (*stem)(SN_env*);
};

struct Folding {
  char16_t character;
  std::array<char, 4> ascii;
};

// NOLINTBEGIN(modernize-avoid-c-arrays): the build decides their lengths.
constexpr Stemmer kStemmers[] = {
#include "stemmers.inc"
};
constexpr Folding kFoldings[] = {
#include "ascii_foldings.inc"
};
// NOLINTEND(modernize-avoid-c-arrays)

// Stemmers and automata have state, so the threads that share an analyzer take turns with those.
Filter StemWith(const Stemmer& stemmer) {
  const std::shared_ptr<SN_env> state(stemmer.create(), stemmer.close);
  const auto rewrite = [state, mutex = std::make_shared<Mutex>(), stem = stemmer.stem](
                           std::string_view word, std::string& out) {
    const Lock lock(*mutex);
    SN_set_current(state.get(), static_cast<int>(word.size()),
                   reinterpret_cast<const symbol*>(word.data()));
    stem(state.get());
    out.append(reinterpret_cast<const char*>(state->p), state->l);
  };
  return {Filter::kStem, rewrite};
}

void FoldToAscii(std::string_view word, std::string& out) {
  for (size_t at = 0; at < word.size();) {
    const char32_t c = NextCodePoint(word, at);
    const Folding* end = std::end(kFoldings);
    const Folding* folding =
        c < 0x80 ? end : std::partition_point(std::begin(kFoldings), end, [&](Folding f) {
          return f.character < c;
        });
    if (folding != end && folding->character == c) {
      out += folding->ascii.data();
    } else {
      AppendCodePoint(c, out);
    }
  }
}

MaybeWord NextUnicodeWord(std::string_view text, MaybeWord previous) {
  for (size_t begin = previous ? previous->end : 0; begin < text.size();) {
    const WordSpan word = {begin, NextWordBreak(text, begin)};
    while (begin < word.end) {
      if (IsAlphanumeric(NextCodePoint(text, begin))) return word;
    }
  }
  return std::nullopt;
}

// Splits names in source code: "parseHTTPHeader2" has "parse", "HTTP", "Header" and "2".
class CodeSplitter {
 public:
  explicit CodeSplitter(bool keeps_hex) : keeps_hex_(keeps_hex) {
    for (const char* name : {"Lu", "Other_Uppercase"}) capitals_.Add(*CharSet::Named(name));
    for (const char* name : {"Nd", "No"}) digits_.Add(*CharSet::Named(name));
  }

  MaybeWord operator()(std::string_view text, MaybeWord previous) const {
    size_t begin = previous ? previous->end : 0;
    for (size_t at = begin; at < text.size() && Read(text, at) == kOther;) begin = at;
    if (begin == text.size()) return std::nullopt;
    const bool starts_run = !previous || previous->end < begin;
    if (const size_t end = keeps_hex_ && starts_run ? EndOfHex(text, begin) : 0) {
      return WordSpan{begin, end};
    }

    size_t end = begin;
    Kind kind = Read(text, end);
    for (size_t last = begin, at = end; at < text.size(); last = std::exchange(end, at)) {
      const Kind next = Read(text, at);
      // The capital before small letters belongs with them.
      if (kind == kCapital && next == kSmall) {
        if (last > begin) return WordSpan{begin, last};
        kind = kSmall;
      }
      if (next != kind) break;
    }
    return WordSpan{begin, end};
  }

 private:
  enum Kind { kOther, kCapital, kSmall, kDigit };

  Kind Read(std::string_view text, size_t& at) const {
    const char32_t c = NextCodePoint(text, at);
    if (!IsAlphanumeric(c)) return kOther;
    if (digits_.Contains(c)) return kDigit;
    return capitals_.Contains(c) ? kCapital : kSmall;
  }

  // 0 unless the run from `begin` is whole bytes in hexadecimal, in one case.
  size_t EndOfHex(std::string_view text, size_t begin) const {
    for (const std::string_view digits : {"0123456789abcdef", "0123456789ABCDEF"}) {
      const size_t end = std::min(text.find_first_not_of(digits, begin), text.size());
      size_t after = end;
      if ((end - begin) % 2 == 0 && (end == text.size() || Read(text, after) == kOther)) return end;
    }
    return 0;
  }

  bool keeps_hex_;
  CharSet capitals_;
  CharSet digits_;
};

// From each character in turn, the runs of `fewest` up to `most` characters.
Analyzer::Splitter Grams(size_t fewest, size_t most, bool only_prefixes) {
  return [=](std::string_view text, MaybeWord previous) -> MaybeWord {
    WordSpan gram = previous.value_or(WordSpan());
    if (previous) {
      const size_t length = CountCodePoints(text.substr(gram.begin, gram.end - gram.begin));
      if (length < most && gram.end < text.size()) {
        NextCodePoint(text, gram.end);
        return gram;
      }
      if (only_prefixes) return std::nullopt;
      NextCodePoint(text, gram.begin);
    }
    gram.end = gram.begin;
    for (size_t length = 0; length < fewest; ++length) {
      if (gram.end == text.size()) return std::nullopt;
      NextCodePoint(text, gram.end);
    }
    return gram;
  };
}

// As in Tantivy, an empty match ends the text.
StatusOr<Analyzer::Splitter> Matches(std::string_view pattern) {
  ASSIGN_OR_RETURN(Nfa nfa, CompileRegex(pattern));
  const auto regex = std::make_shared<Automaton>(std::move(nfa), /*stops_early=*/true);
  return Analyzer::Splitter([regex, mutex = std::make_shared<Mutex>()](
                                std::string_view text, MaybeWord previous) -> MaybeWord {
    const Lock lock(*mutex);
    for (size_t at = previous ? previous->end : 0; at < text.size(); NextCodePoint(text, at)) {
      const std::optional<size_t> length = regex->MatchLength(text.substr(at));
      if (length) return *length == 0 ? std::nullopt : MaybeWord({at, at + *length});
    }
    return std::nullopt;
  });
}

StatusOr<Analyzer> Defined(const Json& definition) {
  Analyzer analyzer;
  const std::string_view type = definition["type"].String().value_or("");
  if (type == "simple") {
    analyzer.split = NextRun;
  } else if (type == "source_code") {
    analyzer.split = CodeSplitter(/*keeps_hex=*/false);
  } else if (type == "regex") {
    ASSIGN_OR_RETURN(analyzer.split, Matches(definition["pattern"].String().value_or("")));
  } else if (type == "ngram") {
    const uint64_t fewest = definition["min_gram"].Unsigned().value_or(0);
    const uint64_t most = definition["max_gram"].Unsigned().value_or(0);
    if (fewest == 0 || most < fewest || most > Analyzer::kLongestWord) {
      return BadRequest("min_gram and max_gram must ascend, from 1 to ", Analyzer::kLongestWord);
    }
    analyzer.split = Grams(fewest, most, definition["prefix_only"].IsTrue());
    analyzer.counts_positions = false;
  } else {
    return Unsupported("the type ", Quoted(type));
  }
  for (const Json& filter : definition["filters"].Items()) {
    const std::string_view name = filter.String().value_or("");
    if (name == "remove_long") {
      analyzer.filters.push_back({Filter::kDropLong});
    } else if (name == "lower_caser") {
      analyzer.filters.push_back({Filter::kLowercase});
    } else if (name == "ascii_folding") {
      analyzer.filters.push_back({Filter::kRespell, FoldToAscii});
    } else {
      return Unsupported("the filter ", Quoted(name));
    }
  }
  return analyzer;
}

}  // namespace

StatusOr<Analyzer> AnalyzerFromCatalog(std::string_view name, const Json& definitions) {
  if (!kFeatures.analyzers) return NeedsFullModule();
  for (const Json& definition : definitions.Items()) {
    if (definition["name"].String() != name) continue;
    StatusOr<Analyzer> analyzer = Defined(definition);
    RETURN_IF_ERROR(At(Cat("the tokenizer ", Quoted(name)), analyzer.status()));
    return analyzer;
  }
  const Filter drop_long = {Filter::kDropLong};
  const Filter lower = {Filter::kLowercase};
  const Filter fold = {Filter::kRespell, FoldToAscii};
  if (name == "folded") return Analyzer{NextRun, {drop_long, lower, fold}};
  if (name == "unicode_segmenter" || name == "datadog") {
    return Analyzer{NextUnicodeWord, {lower, drop_long}};
  }
  if (name == "source_code_default" || name == "source_code_with_hex") {
    return Analyzer{CodeSplitter(name.ends_with("hex")), {drop_long, lower, fold}};
  }
  for (const Stemmer& stemmer : kStemmers) {
    if (name == Cat(stemmer.language, "_stem")) {
      return Analyzer{NextRun, {drop_long, lower, StemWith(stemmer)}};
    }
    if (name == Cat(stemmer.language, "_stem_folded")) {
      return Analyzer{NextRun, {drop_long, lower, StemWith(stemmer), fold}};
    }
  }
  return Unsupported("the tokenizer ", Quoted(name));
}

}  // namespace packseek
