#include "exec/rank/scorer.h"

#include <algorithm>
#include <utility>

namespace packseek {
namespace {

// What one part of a sum must score for the whole to beat `threshold`, given the maxima of both.
float ThresholdOfChild(float threshold, float whole, float part) {
  constexpr float kMargin = 1e-5F;
  return threshold - (whole - part) - (std::abs(threshold) + whole) * kMargin;
}

// Works through windows, in each of which no child's block maximum changes.
class BooleanScorer : public Scorer {
 public:
  explicit BooleanScorer(std::vector<ScorerPtr> scorers) : children_(scorers.size()) {
    for (size_t i = 0; i < scorers.size(); ++i) children_[i].scorer = std::move(scorers[i]);
  }

  BlockMax Peek(uint32_t row) final {
    if (row < window_.end) return window_;
    window_ = {};
    for (Child& child : children_) {
      const BlockMax own =
          child.next > row ? BlockMax{child.next, BlockMax::kNoMatch} : child.scorer->Peek(row);
      child.block_max = own.score;
      window_.end = std::min(window_.end, own.end);
    }
    window_.score = SumBlockMaxima();
    return window_;
  }

 protected:
  struct Child {
    ScorerPtr scorer;
    float block_max = 0;
    uint32_t next = 0;  // It has no match worth finding before this.

    uint32_t Find(uint32_t row, uint32_t end, float threshold) {
      return next >= end ? next : next = scorer->Find(std::max(row, next), end, threshold);
    }
  };

  virtual float SumBlockMaxima() = 0;

  std::vector<Child> children_;

 private:
  BlockMax window_ = {.end = 0};
};

class ConjunctionScorer final : public BooleanScorer {
 public:
  ConjunctionScorer(std::vector<ScorerPtr> scorers, size_t rarest)
      : BooleanScorer(std::move(scorers)), lead_(children_[rarest]) {}

  uint32_t Find(uint32_t row, uint32_t end, float threshold) override {
    while (row < end) {
      const BlockMax window = Peek(row);
      const uint32_t stop = std::min(end, window.end);
      const float lead_threshold = ThresholdOfChild(threshold, window.score, lead_.block_max);
      while (row < stop && window.score > threshold) {
        const uint32_t found = row = lead_.Find(row, stop, lead_threshold);
        if (found >= stop) break;
        for (Child& child : children_) {
          if (row == found && &child != &lead_) row = child.Find(found, found + 1, kNoThreshold);
        }
        if (row == found) return row;
      }
      row = std::max(row, stop);
    }
    return row;
  }

  float Score() override {
    float sum = 0;
    for (const Child& child : children_) sum += child.scorer->Score();
    return sum;
  }

 private:
  float SumBlockMaxima() override {
    float sum = 0;
    for (const Child& child : children_) sum += child.block_max;
    return sum;
  }

  Child& lead_;
};

// MaxScore: the children whose maxima together cannot beat the threshold propose no rows.
class DisjunctionScorer final : public BooleanScorer {
 public:
  explicit DisjunctionScorer(std::vector<ScorerPtr> scorers) : BooleanScorer(std::move(scorers)) {}

  uint32_t Find(uint32_t row, uint32_t end, float threshold) override {
    while (row < end) {
      const BlockMax window = Peek(row);
      const uint32_t stop = std::min(end, window.end);
      row = window.score > threshold ? FindInWindow(row, stop, threshold, window.score) : stop;
      if (row < stop) return found_ = row;
    }
    return row;
  }

  float GuessThreshold(uint64_t count) override {
    float threshold = kNoThreshold;
    for (const Child& child : children_)
      threshold = std::max(threshold, child.scorer->GuessThreshold(count));
    return threshold;
  }

  float Score() override {
    float sum = 0;
    for (Child& child : children_) {
      if (child.Find(found_, found_ + 1, kNoThreshold) == found_) sum += child.scorer->Score();
    }
    return sum;
  }

 private:
  uint32_t FindInWindow(uint32_t row, uint32_t stop, float threshold, float block_max) {
    uint32_t first = stop;
    float lower_maxima = 0;
    for (Child* child : lowest_first_) {
      lower_maxima += child->block_max;
      if (ThresholdOfChild(threshold, lower_maxima, 0) >= 0) continue;
      first = std::min(
          first, child->Find(row, stop, ThresholdOfChild(threshold, block_max, child->block_max)));
    }
    return first;
  }

  float SumBlockMaxima() override {
    float sum = 0;
    lowest_first_.clear();
    for (Child& child : children_) {
      if (child.block_max == BlockMax::kNoMatch) continue;
      sum += child.block_max;
      size_t place = lowest_first_.size();
      lowest_first_.push_back(&child);
      for (; place > 0 && lowest_first_[place - 1]->block_max > child.block_max; --place)
        std::swap(lowest_first_[place - 1], lowest_first_[place]);
    }
    return lowest_first_.empty() ? BlockMax::kNoMatch : sum;
  }

  std::vector<Child*> lowest_first_;  // Those that may match in the window.
  uint32_t found_ = 0;
};

}  // namespace

ScorerPtr NewConjunctionScorer(std::vector<ScorerPtr> scorers, size_t rarest) {
  return std::make_unique<ConjunctionScorer>(std::move(scorers), rarest);
}

ScorerPtr NewDisjunctionScorer(std::vector<ScorerPtr> scorers) {
  return std::make_unique<DisjunctionScorer>(std::move(scorers));
}

}  // namespace packseek
