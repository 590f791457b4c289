#include "split/phrase_clause.h"

#include <algorithm>
#include <utility>

#include "codec/block_packing.h"
#include "tantivy/bm25.h"
#include "tantivy/positions.h"
#include "text/phrase.h"

namespace packseek {
namespace {

using tantivy::Detail;
using tantivy::Postings;
using tantivy::TermRun;
using Rows = std::span<const uint32_t>;

struct Word {
  std::string key;
  TermRun term;
  uint32_t offset = 0;
  Postings postings;
};

// A word's positions in some rows.
struct Occurrences {
  std::vector<uint32_t> places;  // Of its rows, among those that were asked for.
  std::vector<size_t> starts = {0};
  std::vector<uint32_t> positions;

  Rows In(size_t i) const { return Rows(positions).subspan(starts[i], starts[i + 1] - starts[i]); }
};

Task<Occurrences> ReadOccurrences(SegmentField& field, TermRun term, const Postings& postings,
                                  Rows rows) {
  Occurrences found;
  std::vector<tantivy::PositionSpan> spans;
  const size_t most = std::min(rows.size(), postings.rows.size());
  spans.reserve(most);
  found.places.reserve(most);
  found.starts.reserve(most + 1);
  const auto add = [&](size_t entry, size_t i) {
    spans.push_back({postings.first_positions[entry], postings.frequencies[entry]});
    found.places.push_back(i);
    found.starts.push_back(found.starts.back() + spans.back().count);
  };
  ForEachEntry(postings, rows, add);
  if (spans.empty()) co_return found;
  std::vector<uint32_t> positions =
      co_await ReadPositions(field.file(), field.Positions(term), std::move(spans));
  found.positions = std::move(positions);
  co_return found;
}

Task<Occurrences> ReadTerm(SegmentField& field, TermRun term, Rows rows) {
  const Postings postings =
      co_await ReadPostings(field.file(), field.List(term), rows, Detail::kPositions);
  Occurrences found = co_await ReadOccurrences(field, term, postings, rows);
  co_return found;
}

class PhraseClause : public Clause {
 public:
  PhraseClause(const Leaf& leaf, Phrase phrase, Ranking ranking, NormReader& norms)
      : leaf_(leaf),
        field_(*leaf.terms),
        file_(field_.file()),
        phrase_(std::move(phrase)),
        ranking_(ranking),
        norms_(norms) {
    if (ranking.statistics == nullptr || !ranking.boost) return;
    shared_ = &ranking.statistics->fields[field_.options().name];
    for (const Phrase::Token& token : phrase_.tokens)
      shared_->rows_with[leaf_.TermPrefix() + token.text];
  }

  Task<Estimate> Prepare(Goal /*goal*/) override {
    tantivy::TermDictionary* dictionary = co_await field_.Dictionary();
    std::vector<Word> words(phrase_.tokens.size() - (phrase_.ends_with_prefix ? 1 : 0));
    std::vector<Task<>> lookups;
    for (size_t i = 0; i < words.size(); ++i) {
      words[i] = {leaf_.TermPrefix() + phrase_.tokens[i].text, {}, phrase_.tokens[i].offset};
      lookups.push_back(LookUp(*dictionary, words[i]));
    }
    if (phrase_.ends_with_prefix) lookups.push_back(FindCompletions(*dictionary));
    co_await All(lookups);

    bool is_absent = phrase_.ends_with_prefix && completions_.empty();
    for (Word& word : words) {
      is_absent |= word.term.empty() && !MayHaveBeenDropped(word);
      const auto place = std::partition_point(words_.begin(), words_.end(), [&](const Word& other) {
        return other.term.docs() <= word.term.docs();
      });
      if (!word.term.empty()) words_.insert(place, std::move(word));
    }
    if (is_absent) words_.clear();
    if (words_.empty()) co_return Estimate{0, true};
    if (ranking_.boost) norms_.AddSource(NormSource());
    co_return Estimate{words_.front().term.docs(), !needs_positions()};
  }

  uint64_t Cost(const RowSet& /*within*/) override {
    uint64_t cost = 0;
    for (const Word& word : words_) {
      cost += file_.Cost(field_.List(word.term).bytes);
      if (needs_positions()) cost += file_.Cost(field_.Positions(word.term));
    }
    return cost;
  }

  Task<RowSet> Match(const RowSet& within) override {
    if (words_.empty()) co_return RowSet();
    std::vector<uint32_t> few_rows;
    std::optional<Rows> candidates;
    if (within.size() < words_.front().term.docs()) candidates = few_rows = within.ToVector();
    co_await Prefetch();

    for (Word& word : words_) {
      Postings postings =
          co_await ReadPostings(file_, field_.List(word.term), candidates, detail());
      word.postings = std::move(postings);
      candidates = word.postings.rows;
      if (word.postings.rows.empty()) break;
    }
    if (needs_positions()) co_await CountPhrases(candidates.value_or(few_rows));
    co_return RowSet::Of(matches().rows) & within;
  }

  Task<std::vector<float>> Score(Rows rows) override {
    std::vector<float> scores(rows.size());
    if (words_.empty() || !ranking_.boost) co_return scores;
    std::vector<uint32_t> hit_rows(std::min(rows.size(), matches().rows.size()));
    std::vector<std::pair<uint32_t, uint32_t>> places_and_frequencies(hit_rows.size());
    size_t hits = 0;
    const auto add_hit = [&](size_t entry, size_t i) {
      hit_rows[hits] = rows[i];
      places_and_frequencies[hits++] = {i, matches().frequencies[entry]};
    };
    ForEachEntry(matches(), rows, add_hit);
    hit_rows.resize(hits);

    const tantivy::Bm25 bm25 = co_await Scorer();
    const float weight = co_await Weight(bm25);
    const std::vector<uint8_t> norms = co_await norms_.Read(hit_rows);
    for (size_t i = 0; i < norms.size(); ++i) {
      const auto [place, frequency] = places_and_frequencies[i];
      scores[place] = weight * bm25.Saturation(frequency, norms[i]);
    }
    co_return scores;
  }

  // A phrase is no more frequent in a row than its rarest word is.
  Task<Ceilings> FindCeilings() override {
    constexpr uint64_t kMostRowsListed = 2048;
    if (words_.empty()) co_return Ceilings(1, {.score = Ceiling::kNoMatch});
    if (!ranking_.boost) co_return Ceilings(1);
    const tantivy::PostingList list = field_.List(words_.front().term);
    co_await Prefetch();
    if (file_.Cost(list.bytes) <= kLargeRead) co_await file_.Read(list.bytes);
    const std::vector<tantivy::BlockPeak> peaks = co_await ReadPeaks(file_, list);
    const tantivy::Bm25 bm25 = co_await Scorer();
    const float weight = co_await Weight(bm25);

    Ceilings ceilings;
    if (list.doc_count > kMostRowsListed) {
      for (const auto peak : peaks)
        ceilings.push_back({peak.last_row + 1, weight * Highest(bm25, peak)});
    } else {
      // A rare word's blocks span nearly all rows, though it is in hardly any.
      const Postings postings = co_await ReadPostings(file_, list, std::nullopt, Detail::kRows);
      for (size_t i = 0; i < postings.rows.size(); ++i) {
        ceilings.push_back({postings.rows[i], Ceiling::kNoMatch});
        ceilings.push_back({postings.rows[i] + 1, weight * Highest(bm25, peaks[i / kBlockLength])});
      }
    }
    ceilings.push_back({.score = Ceiling::kNoMatch});
    co_return ceilings;
  }

  void Explain(Explanation out) const override {
    std::string words;
    for (const Phrase::Token& token : phrase_.tokens)
      words += (words.empty() ? "" : " ") + token.text;
    out.Add(Quoted(leaf_.name), ": ", IsString(leaf_.type) ? Quoted(words) : "one value",
            phrase_.ends_with_prefix ? Cat("* with ", completions_.size(), " endings") : "",
            needs_positions() ? ", by positions, in at most " : ", in ",
            words_.empty() ? 0 : words_.front().term.docs(), " rows");
  }

 private:
  bool needs_positions() const { return words_.size() > 1 || phrase_.ends_with_prefix; }
  Detail detail() const {
    if (needs_positions()) return Detail::kPositions;
    return ranking_.boost ? Detail::kScoring : Detail::kRows;
  }
  // Its rows, each with the number of times that it has the phrase.
  const Postings& matches() const { return needs_positions() ? phrases_ : words_.front().postings; }

  NormReader::Source NormSource() const {
    return {words_.front().term, &words_.front().postings, ranking_.required};
  }

  static Task<> LookUp(tantivy::TermDictionary& dictionary, Word& word) {
    const TermRun term = co_await dictionary.Locate(KeyRange::Only(word.key));
    word.term = term;
  }

  Task<> FindCompletions(tantivy::TermDictionary& dictionary) {
    const KeyRange keys = KeyRange::StartingWith(leaf_.TermPrefix() + phrase_.tokens.back().text);
    const tantivy::TermDictionary::Visitor add =
        [&](std::string_view /*key*/, const TermRun& term) { completions_.push_back(term); };
    co_await dictionary.ForEach(keys, add);
  }

  // Plain Tantivy leaves out shorter words than Quickwit does, under the same tokenizer's name.
  bool MayHaveBeenDropped(const Word& word) const {
    constexpr size_t kShortestDropped = 40;
    return !leaf_.segment->split().has_quickwit_schema() &&
           word.key.size() >= leaf_.TermPrefix().size() + kShortestDropped;
  }

  Task<tantivy::Bm25> Scorer() {
    if (shared_ != nullptr) co_return tantivy::Bm25(shared_->tokens, ranking_.statistics->rows);
    const tantivy::Bm25 own = co_await leaf_.segment->split().Scorer(field_.id());
    co_return own;
  }

  Task<float> Weight(const tantivy::Bm25& bm25) {
    Split& split = leaf_.segment->split();
    float weight = 0;
    for (const Word& word : words_) {
      uint64_t docs = shared_ != nullptr ? shared_->rows_with[word.key] : word.term.docs();
      if (split.segments().size() > 1) {
        const uint64_t in_all = co_await split.CountRowsWith(field_.id(), word.key);
        docs = in_all;
      }
      weight += bm25.Weight(docs);
    }
    co_return weight* ranking_.boost.value_or(1);
  }

  // A peak was chosen by its own segment's statistics, and says nothing of a sloppy phrase.
  float Highest(const tantivy::Bm25& bm25, tantivy::BlockPeak peak) const {
    const tantivy::FieldOptions& options = field_.options();
    if (options.record == tantivy::Record::kRows && !options.has_norms) {
      return bm25.Saturation(1, tantivy::kNormOfOneToken);
    }
    const bool is_known = peak.frequency > 0 && peak.frequency < UINT8_MAX && options.has_norms;
    const bool holds =
        leaf_.segment->split().segments().size() == 1 && shared_ == nullptr && phrase_.slop == 0;
    return is_known && holds ? bm25.Saturation(peak.frequency, peak.norm) : 1;
  }

  // Words are read one after another, each for the rows left by the last. This lets all their
  // bytes, or the first part of those that are many, share the first word's round trip.
  Task<> Prefetch() {
    std::vector<Range> ranges;
    if (ranking_.boost) ranges.push_back(norms_.BytesToPrefetch(NormSource()));
    for (size_t i = 0; i < words_.size() && needs_positions(); ++i) {
      const tantivy::PostingList list = field_.List(words_[i].term);
      ranges.push_back(file_.Cost(list.bytes) > kLargeRead ? list.SkipBytes() : list.bytes);
      ranges.push_back(tantivy::FirstPositionBytes(file_, field_.Positions(words_[i].term)));
    }
    if (!completions_.empty()) {
      const TermRun all = {completions_.front().begin, completions_.back().end};
      for (const Range bytes : {field_.Postings(all.postings()), field_.Positions(all)}) {
        if (bytes.size() <= kLargeRead) ranges.push_back(bytes);
      }
    }
    for (const Range bytes : ranges) {
      if (file_.Cost(bytes) > 0) co_await file_.Prefetch(bytes);
    }
  }

  // `rows` have all the words.
  Task<> CountPhrases(Rows rows) {
    phrases_ = {};
    if (rows.empty()) co_return;
    std::vector<Task<Occurrences>> reads;
    for (const Word& word : words_)
      reads.push_back(ReadOccurrences(field_, word.term, word.postings, rows));
    for (const TermRun& term : completions_) reads.push_back(ReadTerm(field_, term, rows));
    const std::vector<Occurrences> found = co_await All(reads);

    std::vector<std::vector<uint32_t>> endings(completions_.empty() ? 0 : rows.size());
    for (const Occurrences& term : std::span(found).subspan(words_.size())) {
      for (size_t i = 0; i < term.places.size(); ++i) {
        std::vector<uint32_t>& ending = endings[term.places[i]];
        ending.insert(ending.end(), term.In(i).begin(), term.In(i).end());
      }
    }
    std::vector<PhraseWord> in_row(words_.size());
    std::vector<int64_t> starts;
    for (size_t i = 0; i < rows.size(); ++i) {
      for (size_t w = 0; w < words_.size(); ++w) {
        in_row[w] = {found[w].In(i), words_[w].offset, words_[w].term.begin.ordinal};
      }
      if (phrase_.slop == 0) FindPhrase(in_row, starts);
      const uint32_t count =
          phrase_.slop == 0 ? starts.size() : CountSloppyPhrases(in_row, phrase_.slop);
      const auto completes = [&](int64_t position) {
        return std::binary_search(starts.begin(), starts.end(),
                                  position - phrase_.tokens.back().offset);
      };
      if (count == 0 ||
          (!endings.empty() && std::none_of(endings[i].begin(), endings[i].end(), completes))) {
        continue;
      }
      phrases_.rows.push_back(rows[i]);
      phrases_.frequencies.push_back(count);
    }
  }

  const Leaf& leaf_;
  SegmentField& field_;
  File& file_;
  Phrase phrase_;
  Ranking ranking_;
  SharedStatistics::OfField* shared_ = nullptr;
  NormReader& norms_;
  std::vector<Word> words_;           // The rarest first; none if one is in no row.
  std::vector<TermRun> completions_;  // Of a prefix at the end.
  Postings phrases_;
};

}  // namespace

ClausePtr MatchPhrase(const Leaf& leaf, Phrase phrase, Ranking ranking, NormReader& norms) {
  return std::make_unique<PhraseClause>(leaf, std::move(phrase), ranking, norms);
}

}  // namespace packseek
