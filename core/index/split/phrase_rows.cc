#include "index/split/phrase_rows.h"

#include <algorithm>
#include <utility>
#include <vector>

#include "format/tantivy/positions.h"
#include "text/phrase.h"

namespace packseek {
namespace {

// Where a term's positions are, in those of some rows that have it.
struct Occurrences {
  std::vector<uint32_t> places;  // Of its rows, among the others.
  std::vector<tantivy::PositionSpan> spans;
  tantivy::PositionReader positions;
};

// Without `postings`, it reads them.
Task<Occurrences> FindOccurrences(SegmentField& field, tantivy::TermRun term,
                                  const tantivy::Postings* postings,
                                  std::span<const uint32_t> rows) {
  tantivy::Postings own;
  if (postings == nullptr) {
    tantivy::Postings read =
        co_await ReadPostings(field.file(), field.List(term), rows, tantivy::Detail::kPositions);
    postings = &(own = std::move(read));
  }
  Occurrences found;
  size_t count = 0;
  found.places.resize(std::min(rows.size(), postings->rows.size()));
  found.spans.resize(found.places.size());
  const auto add = [&](size_t entry, size_t i) {
    found.places[count] = i;
    found.spans[count++] = {postings->first_positions[entry], postings->frequencies[entry]};
  };
  ForEachEntry(*postings, rows, add);
  found.spans.resize(count);
  if (count == 0) co_return found;
  tantivy::PositionReader reader =
      co_await tantivy::PositionReader::Open(field.file(), field.Positions(term), found.spans);
  found.positions = std::move(reader);
  co_return found;
}

// The positions of all completions in each row.
using Endings = std::vector<std::vector<uint32_t>>;

StatusOr<Endings> ListEndings(std::span<Occurrences> completions, size_t row_count) {
  Endings endings(completions.empty() ? 0 : row_count);
  for (Occurrences& term : completions) {
    for (size_t i = 0; i < term.spans.size(); ++i) {
      const std::span<const uint32_t> positions = term.positions.Read(term.spans[i]);
      if (positions.empty()) return term.positions.Unreadable();
      std::vector<uint32_t>& ending = endings[term.places[i]];
      ending.insert(ending.end(), positions.begin(), positions.end());
    }
  }
  for (std::vector<uint32_t>& ending : endings) std::sort(ending.begin(), ending.end());
  return endings;
}

// Adds to `phrases` those in the rows at `places`.
Status CountInRows(const Phrase& phrase, std::span<const Word> words, std::span<Occurrences> found,
                   const Endings& endings, std::span<const uint32_t> rows, Range places,
                   tantivy::Postings& phrases) {
  std::vector<PhraseWord> in_row(words.size());
  std::vector<PhraseWord> with_ending;
  for (size_t i = places.begin; i < places.end; ++i) {
    for (size_t w = 0; w < words.size(); ++w) {
      in_row[w] = {found[w].positions.Read(found[w].spans[i]), words[w].offset,
                   words[w].term.begin.ordinal};
      if (in_row[w].positions.empty()) return found[w].positions.Unreadable();
    }
    if (!endings.empty()) {
      (with_ending = in_row).push_back({endings[i], phrase.tokens.back().offset});
      if (CountExactPhrases(with_ending) == 0) continue;
    }
    const uint32_t count =
        phrase.slop == 0 ? CountExactPhrases(in_row) : CountSloppyPhrases(in_row, phrase.slop);
    if (count == 0) continue;
    phrases.rows.push_back(rows[i]);
    phrases.frequencies.push_back(count);
  }
  return OkStatus();
}

}  // namespace

Task<tantivy::Postings> CountPhrases(SegmentField& field, const Phrase& phrase,
                                     std::span<const Word> words,
                                     std::span<const tantivy::TermRun> completions,
                                     std::span<const uint32_t> rows) {
  if (rows.empty()) co_return tantivy::Postings();
  std::vector<Task<Occurrences>> reads;
  for (const Word& word : words)
    reads.push_back(FindOccurrences(field, word.term, &word.postings, rows));
  for (const tantivy::TermRun& term : completions)
    reads.push_back(FindOccurrences(field, term, nullptr, rows));
  std::vector<Occurrences> found = co_await All(reads);
  const Endings endings = co_await ListEndings(std::span(found).subspan(words.size()), rows.size());
  constexpr uint64_t kRowsPerCheck = 4096;
  tantivy::Postings phrases;
  for (Range rest = {0, rows.size()}; !rest.empty(); rest = rest.WithoutFirst(kRowsPerCheck)) {
    co_await CountInRows(phrase, words, found, endings, rows, rest.First(kRowsPerCheck), phrases);
    co_await Checkpoint();
  }
  co_return phrases;
}

}  // namespace packseek
