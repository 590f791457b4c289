#include "index/split/phrase_clause.h"

#include <algorithm>
#include <utility>

#include "base/features.h"
#include "index/split/phrase_rows.h"
#include "index/split/word_scorer.h"

namespace packseek {
namespace {

using tantivy::Detail;
using tantivy::PositionReader;
using tantivy::Postings;
using tantivy::TermRun;
using Rows = std::span<const uint32_t>;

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
    // Choosing rows saves bytes, but costs about six times what decoding one does.
    const uint64_t price = detail() == Detail::kRows && Cost(within) == 0 ? 6 : 1;
    if (price * within.size() < words_.front().term.docs())
      candidates = few_rows = within.ToVector();
    const uint64_t entries = candidates ? few_rows.size() : words_.front().term.docs();
    held_ = Reservation();
    Reservation held = co_await Reserve(entries * words_.size() * BytesPerEntry());
    held_ = std::move(held);
    co_await Prefetch();
    co_await Checkpoint();

    Status damage;
    std::vector<WordCursor> cursors;
    if (needs_positions() && !candidates) cursors = CachedWords(damage);
    if (!cursors.empty()) {
      words_.front().postings = phrases_ = ListPhrases(std::move(cursors), damage);
      co_await damage;
      co_return RowSet::Of(phrases_.rows) & within;
    }
    for (Word& word : words_) {
      Postings postings =
          co_await ReadPostings(file_, field_.List(word.term), candidates, detail());
      word.postings = std::move(postings);
      candidates = word.postings.rows;
      if (word.postings.rows.empty()) break;
    }
    if (needs_positions()) {
      Postings phrases = co_await CountPhrases(field_, phrase_, words_, completions_,
                                               candidates.value_or(few_rows));
      phrases_ = std::move(phrases);
    }
    co_return RowSet::Of(matches().rows) & within;
  }

  Task<std::vector<float>> Score(Rows rows) override {
    std::vector<float> scores(rows.size());
    if (words_.empty() || !ranking_.boost) co_return scores;
    co_await Checkpoint();
    std::vector<uint32_t> hit_rows(std::min(rows.size(), matches().rows.size()));
    std::vector<std::pair<uint32_t, uint32_t>> places_and_frequencies(hit_rows.size());
    size_t hits = 0;
    const auto add_hit = [&](size_t entry, size_t i) {
      hit_rows[hits] = rows[i];
      places_and_frequencies[hits++] = {i, matches().frequencies[entry]};
    };
    ForEachEntry(matches(), rows, add_hit);
    hit_rows.resize(hits);

    const WordWeight weight = co_await Weigh();
    const std::vector<uint8_t> norms = co_await norms_.Read(hit_rows);
    for (size_t i = 0; i < norms.size(); ++i) {
      const auto [place, frequency] = places_and_frequencies[i];
      scores[place] = weight.Of(frequency, norms[i]);
    }
    co_return scores;
  }

  // A phrase is no more frequent in a row than its rarest word is.
  Task<BlockMaxima> FindBlockMaxima() override {
    constexpr uint64_t kMostRowsListed = 2048;
    if (words_.empty()) co_return BlockMaxima(1, {.score = BlockMax::kNoMatch});
    if (!ranking_.boost) co_return BlockMaxima(1);
    const tantivy::PostingList list = field_.List(words_.front().term);
    co_await Prefetch();
    if (file_.Cost(list.bytes) <= kLargeRead) co_await file_.Read(list.bytes);
    const Bytes skip_bytes = co_await file_.Read(list.SkipBytes());
    const WordWeight weight = co_await Weigh();
    BlockMaxima maxima;
    tantivy::BlockCursor blocks(list, skip_bytes.view());
    while (blocks.Next())
      maxima.push_back({blocks.block().end_row, weight.Highest(blocks.block().peak)});
    if (!blocks.ok()) co_await list.Unreadable();

    // A rare word's blocks span nearly all rows, though it is in hardly any.
    if (list.doc_count <= kMostRowsListed) {
      const Postings postings = co_await ReadPostings(file_, list, std::nullopt, Detail::kRows);
      const BlockMaxima of_blocks = std::exchange(maxima, {});
      for (size_t i = 0; i < postings.rows.size(); ++i) {
        maxima.push_back({postings.rows[i], BlockMax::kNoMatch});
        maxima.push_back({postings.rows[i] + 1, of_blocks[i / kBlockLength].score});
      }
    }
    maxima.push_back({.score = BlockMax::kNoMatch});
    co_return maxima;
  }

  Task<ScorerPtr> NewScorer(Status& damage) override {
    if (words_.empty()) co_return NewDisjunctionScorer({});
    std::optional<NormCursor> norms = norms_.NewCursor(words_.front().term, damage);
    if (!ranking_.boost || !norms) co_return nullptr;
    std::vector<WordCursor> cursors = CachedWords(damage);
    if (cursors.empty()) co_return nullptr;
    const WordWeight weight = co_await Weigh();
    co_return NewWordScorer(std::move(cursors), weight, *std::move(norms), damage);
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
  // What Match keeps of one word in one row.
  uint64_t BytesPerEntry() const {
    if (needs_positions()) return 32;
    return ranking_.boost ? 12 : 4;
  }
  // Its rows, each with the number of times that it has the phrase.
  const Postings& matches() const { return needs_positions() ? phrases_ : words_.front().postings; }

  // Empty unless the phrase is exact, and all its bytes are cached.
  std::vector<WordCursor> CachedWords(Status& damage) {
    if (phrase_.slop > 0 || phrase_.ends_with_prefix) return {};
    std::vector<WordCursor> cursors;
    cursors.reserve(words_.size());
    for (const Word& word : words_) {
      const tantivy::PostingList list = field_.List(word.term);
      const Range bytes = field_.Positions(word.term);
      const std::optional<Bytes> postings = file_.Cached(list.bytes);
      const std::optional<Bytes> positions = file_.Cached(bytes);
      if (!postings || (needs_positions() && !positions)) return {};
      cursors.push_back({{list, *postings, damage},
                         word.offset,
                         needs_positions() ? PositionReader(bytes, *positions) : PositionReader()});
    }
    return cursors;
  }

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

  Task<WordWeight> Weigh() {
    Split& split = leaf_.segment->split();
    uint64_t rows = 0;
    uint64_t tokens = 0;
    if (shared_ != nullptr) {
      rows = ranking_.statistics->rows;
      tokens = shared_->tokens;
    } else {
      for (const SplitSegment& segment : split.segments()) rows += segment.row_count();
      const uint64_t own = co_await split.CountTokens(field_.id());
      tokens = own;
    }
    WordWeight weight = {tantivy::Bm25(tokens, rows)};
    const bool is_one_segment = split.segments().size() == 1;
    for (const Word& word : words_) {
      uint64_t docs = shared_ != nullptr ? shared_->rows_with[word.key] : word.term.docs();
      if (!is_one_segment) {
        const uint64_t in_all = co_await split.CountRowsWith(field_.id(), word.key);
        docs = in_all;
      }
      weight.weight += weight.bm25.Weight(docs);
    }
    weight.weight *= ranking_.boost.value_or(1);

    // A peak says nothing of a sloppy phrase.
    const tantivy::FieldOptions& options = field_.options();
    const bool is_alone = shared_ == nullptr && is_one_segment;
    weight.trusts_peaks =
        options.has_norms && phrase_.slop == 0 && (is_alone || kFeatures.collections);
    if (kFeatures.collections && weight.trusts_peaks && !is_alone) {
      const uint64_t own = co_await field_.TokenTotal();
      weight.segment_average = tantivy::Bm25::AverageLength(own, field_.row_count());
    }
    if (options.record == tantivy::Record::kRows && !options.has_norms)
      weight.highest_saturation = weight.bm25.Saturation(1, tantivy::kNormOfOneToken);
    co_return weight;
  }

  // Words are read one after another, each for the rows left by the last. This lets all their
  // bytes, or the first part of those that are many, share the first word's round trip.
  Task<> Prefetch() {
    std::vector<Range> ranges;
    if (ranking_.boost) ranges.push_back(norms_.BytesToPrefetch(NormSource()));
    for (size_t i = 0; i < words_.size() && needs_positions(); ++i) {
      const tantivy::PostingList list = field_.List(words_[i].term);
      ranges.push_back(file_.Cost(list.bytes) > kLargeRead ? list.SkipBytes() : list.bytes);
      ranges.push_back(PositionReader::FirstBytes(file_, field_.Positions(words_[i].term)));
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
  Reservation held_;
};

}  // namespace

ClausePtr MatchPhrase(const Leaf& leaf, Phrase phrase, Ranking ranking, NormReader& norms) {
  return std::make_unique<PhraseClause>(leaf, std::move(phrase), ranking, norms);
}

}  // namespace packseek
