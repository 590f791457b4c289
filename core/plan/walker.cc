#include "plan/walker.h"

#include <algorithm>
#include <utility>

namespace packseek {
namespace {

// What one part of a sum must score for the whole to beat `floor`, given the ceilings of both.
float FloorOfPart(float floor, float whole, float part) {
  constexpr float kMargin = 1e-5F;
  return floor - (whole - part) - (std::abs(floor) + whole) * kMargin;
}

// Works through windows, in each of which no child's ceiling changes.
class ParentWalker : public Walker {
 public:
  explicit ParentWalker(std::vector<WalkerPtr> walkers) : children_(walkers.size()) {
    for (size_t i = 0; i < walkers.size(); ++i) children_[i].walker = std::move(walkers[i]);
  }

  Ceiling Peek(uint32_t row) final {
    if (row < window_.end) return window_;
    window_ = {};
    for (Child& child : children_) {
      const Ceiling own =
          child.next > row ? Ceiling{child.next, Ceiling::kNoMatch} : child.walker->Peek(row);
      child.ceiling = own.score;
      window_.end = std::min(window_.end, own.end);
    }
    window_.score = SumCeilings();
    return window_;
  }

 protected:
  struct Child {
    WalkerPtr walker;
    float ceiling = 0;
    uint32_t next = 0;  // It has no match worth finding before this.

    uint32_t Find(uint32_t row, uint32_t end, float floor) {
      return next >= end ? next : next = walker->Find(std::max(row, next), end, floor);
    }
  };

  virtual float SumCeilings() = 0;

  std::vector<Child> children_;

 private:
  Ceiling window_ = {.end = 0};
};

class AllWalker final : public ParentWalker {
 public:
  AllWalker(std::vector<WalkerPtr> walkers, size_t rarest)
      : ParentWalker(std::move(walkers)), lead_(children_[rarest]) {}

  uint32_t Find(uint32_t row, uint32_t end, float floor) override {
    while (row < end) {
      const Ceiling window = Peek(row);
      const uint32_t stop = std::min(end, window.end);
      const float lead_floor = FloorOfPart(floor, window.score, lead_.ceiling);
      while (row < stop && window.score > floor) {
        const uint32_t found = row = lead_.Find(row, stop, lead_floor);
        if (found >= stop) break;
        for (Child& child : children_) {
          if (row == found && &child != &lead_) row = child.Find(found, found + 1, kNoFloor);
        }
        if (row == found) return row;
      }
      row = std::max(row, stop);
    }
    return row;
  }

  float Score() override {
    float sum = 0;
    for (const Child& child : children_) sum += child.walker->Score();
    return sum;
  }

 private:
  float SumCeilings() override {
    float sum = 0;
    for (const Child& child : children_) sum += child.ceiling;
    return sum;
  }

  Child& lead_;
};

// MaxScore: the children whose ceilings together cannot beat the floor propose no rows.
class AnyWalker final : public ParentWalker {
 public:
  explicit AnyWalker(std::vector<WalkerPtr> walkers) : ParentWalker(std::move(walkers)) {}

  uint32_t Find(uint32_t row, uint32_t end, float floor) override {
    while (row < end) {
      const Ceiling window = Peek(row);
      const uint32_t stop = std::min(end, window.end);
      row = window.score > floor ? FindInWindow(row, stop, floor, window.score) : stop;
      if (row < stop) return found_ = row;
    }
    return row;
  }

  float GuessFloor(uint64_t count) override {
    float floor = kNoFloor;
    for (const Child& child : children_) floor = std::max(floor, child.walker->GuessFloor(count));
    return floor;
  }

  float Score() override {
    float sum = 0;
    for (Child& child : children_) {
      if (child.Find(found_, found_ + 1, kNoFloor) == found_) sum += child.walker->Score();
    }
    return sum;
  }

 private:
  uint32_t FindInWindow(uint32_t row, uint32_t stop, float floor, float ceiling) {
    uint32_t first = stop;
    float lower_ceilings = 0;
    for (Child* child : lowest_first_) {
      lower_ceilings += child->ceiling;
      if (FloorOfPart(floor, lower_ceilings, 0) >= 0) continue;
      first = std::min(first, child->Find(row, stop, FloorOfPart(floor, ceiling, child->ceiling)));
    }
    return first;
  }

  float SumCeilings() override {
    float sum = 0;
    lowest_first_.clear();
    for (Child& child : children_) {
      if (child.ceiling == Ceiling::kNoMatch) continue;
      sum += child.ceiling;
      size_t place = lowest_first_.size();
      lowest_first_.push_back(&child);
      for (; place > 0 && lowest_first_[place - 1]->ceiling > child.ceiling; --place)
        std::swap(lowest_first_[place - 1], lowest_first_[place]);
    }
    return lowest_first_.empty() ? Ceiling::kNoMatch : sum;
  }

  std::vector<Child*> lowest_first_;  // Those that may match in the window.
  uint32_t found_ = 0;
};

}  // namespace

WalkerPtr WalkAll(std::vector<WalkerPtr> walkers, size_t rarest) {
  return std::make_unique<AllWalker>(std::move(walkers), rarest);
}

WalkerPtr WalkAny(std::vector<WalkerPtr> walkers) {
  return std::make_unique<AnyWalker>(std::move(walkers));
}

}  // namespace packseek
