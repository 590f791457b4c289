#include "index/split/word_scorer.h"

#include <algorithm>
#include <functional>
#include <utility>

#include "text/phrase.h"

namespace packseek {
namespace {

// The words of a phrase, going through the rows together.
class PhraseCursor {
 public:
  PhraseCursor(std::vector<WordCursor> words, Status& damage)
      : words_(std::move(words)), in_row_(words_.size()), damage_(damage) {}

  bool is_one_word() const { return words_.size() == 1; }
  tantivy::PostingCursor& rarest() { return words_.front().postings; }

  // `row` if all have it, and otherwise the next row of one that has not.
  uint32_t FindOthers(uint32_t row) {
    for (WordCursor& word : std::span(words_).subspan(1)) {
      const uint32_t next = word.postings.SkipTo(row) ? word.postings.Seek(row) : RowSet::kNoRow;
      if (next != row) return next;
    }
    return row;
  }

  // These two are of a row that all have.
  uint32_t LowestFrequency() {
    uint32_t lowest = UINT32_MAX;
    for (WordCursor& word : words_) lowest = std::min(lowest, word.postings.frequency());
    return lowest;
  }
  uint32_t CountPhrases() {
    PhraseWord* found = in_row_.data();
    for (WordCursor& word : words_) {
      *found = {word.positions.Read(word.postings.positions()), word.offset};
      if (found++->positions.empty()) damage_.Update(word.positions.Unreadable());
    }
    return CountExactPhrases(in_row_);
  }

 private:
  std::vector<WordCursor> words_;
  std::vector<PhraseWord> in_row_;
  Status& damage_;
};

// A phrase is no more frequent in a row than its rarest word is, so that word gives the maxima.
class WordScorer final : public Scorer {
 public:
  WordScorer(PhraseCursor words, const WordWeight& weight, NormCursor norms)
      : words_(std::move(words)),
        rarest_(words_.rarest()),
        weight_(weight),
        norms_(std::move(norms)) {}

  // Each block's peak is a row's score.
  float GuessThreshold(uint64_t count) override {
    constexpr uint64_t kMostKept = 256;
    if (!words_.is_one_word() || count > kMostKept) return kNoThreshold;
    std::vector<float> peaks;
    for (tantivy::BlockCursor blocks = rarest_.blocks(); blocks.Next();) {
      const tantivy::BlockPeak peak = blocks.block().peak;
      if (!weight_.Knows(peak)) continue;
      const float score = weight_.Of(peak.frequency, peak.norm);
      if (peaks.size() == count && score <= peaks.back()) continue;
      if (peaks.size() == count) peaks.pop_back();
      peaks.insert(std::upper_bound(peaks.begin(), peaks.end(), score, std::greater()), score);
    }
    return peaks.size() == count ? peaks.back() : kNoThreshold;
  }

  BlockMax Peek(uint32_t row) override {
    if (row < block_max_.end) return block_max_;
    if (!rarest_.SkipTo(row)) return block_max_ = {.score = BlockMax::kNoMatch};
    return block_max_ = {rarest_.block().end_row, weight_.Highest(rarest_.block().peak)};
  }

  uint32_t Find(uint32_t row, uint32_t end, float threshold) override {
    while ((row = FindRarest(row, end, threshold)) < end && !words_.is_one_word() &&
           row != phrase_row_) {
      const uint32_t next = words_.FindOthers(row);
      const bool may_do = next == row && (!CanTest(threshold) ||
                                          weight_.Of(words_.LowestFrequency(), norm()) > threshold);
      if (may_do && (phrases_ = words_.CountPhrases()) > 0) return phrase_row_ = row;
      row = std::max(next, row + 1);
    }
    return row;
  }

  float Score() override {
    return weight_.Of(words_.is_one_word() ? rarest_.frequency() : phrases_, norm());
  }

 private:
  uint8_t norm() { return norms_.Of(rarest_.row(), rarest_.rank()); }
  // Scores are not negative.
  bool CanTest(float threshold) const { return threshold >= 0 && !norms_.is_borrowed(); }

  uint32_t FindRarest(uint32_t row, uint32_t end, float threshold) {
    const auto beats_threshold = [&](uint32_t its_row, uint32_t rank, uint32_t frequency) {
      return weight_.Of(frequency, norms_.Own(its_row, rank)) > threshold;
    };
    while (row < end) {
      const BlockMax block = Peek(row);
      if (block.score > threshold) {
        row = rarest_.Seek(row);
        if (row < end && CanTest(threshold)) row = rarest_.Find(end, beats_threshold);
        if (row != RowSet::kNoRow) return row;
      } else if (block.end > end && block.score != BlockMax::kNoMatch) {
        return end;
      }
      row = block.end;
    }
    return row;
  }

  PhraseCursor words_;
  tantivy::PostingCursor& rarest_;
  WordWeight weight_;
  NormCursor norms_;
  BlockMax block_max_ = {.end = 0};
  uint32_t phrase_row_ = RowSet::kNoRow;  // The last that was found, and how often it has it.
  uint32_t phrases_ = 0;
};

}  // namespace

ScorerPtr NewWordScorer(std::vector<WordCursor> words, const WordWeight& weight, NormCursor norms,
                        Status& damage) {
  return std::make_unique<WordScorer>(PhraseCursor(std::move(words), damage), weight,
                                      std::move(norms));
}

tantivy::Postings ListPhrases(std::vector<WordCursor> words, Status& damage) {
  PhraseCursor phrase(std::move(words), damage);
  tantivy::PostingCursor& rarest = phrase.rarest();
  tantivy::Postings found;
  for (uint32_t row = 0; rarest.SkipTo(row) && (row = rarest.Seek(row)) != RowSet::kNoRow;) {
    const uint32_t next = phrase.FindOthers(row);
    if (const uint32_t count = next == row ? phrase.CountPhrases() : 0; count > 0) {
      found.rows.push_back(row);
      found.ranks.push_back(rarest.rank());
      found.frequencies.push_back(count);
    }
    row = std::max(next, row + 1);
  }
  return found;
}

}  // namespace packseek
