#pragma once

#include <cstdint>
#include <memory>
#include <span>
#include <string>
#include <vector>

#include "base/codec/row_set.h"
#include "exec/rank/scorer.h"
#include "io/file.h"
#include "io/task.h"

namespace packseek {

// What a search will want of a clause, so that it can start the right reads early.
enum class Goal { kCount, kFirstRows, kAllRows };

struct Estimate {
  uint64_t rows = 0;
  bool exact = false;
};

using BlockMaxima = std::vector<BlockMax>;  // The last has no end.

// The lines of a plan, for people.
class Explanation {
 public:
  explicit Explanation(std::vector<std::string>& lines) : lines_(lines) {}

  // Returns where to put what belongs under the new line.
  template <typename... Pieces>
  Explanation Add(const Pieces&... pieces) {
    lines_.push_back(Cat(indent_, pieces...));
    Explanation inner = *this;
    inner.indent_ += "  ";
    return inner;
  }

 private:
  std::vector<std::string>& lines_;
  std::string indent_;
};

// One node of a query, bound to an index. A search calls Prepare, then perhaps Match, then perhaps
// Score; all clauses go through each stage together, and so share its round trips. The last two
// may be repeated for other rows.
class Clause {
 public:
  virtual ~Clause() = default;

  // Looks up dictionaries, and learns how many rows match.
  virtual Task<Estimate> Prepare(Goal goal) = 0;

  // About how many bytes Match would have to fetch.
  virtual uint64_t Cost(const RowSet& within) = 0;

  // The rows of `within` that match.
  virtual Task<RowSet> Match(const RowSet& within) = 0;

  // A score for each of the ascending `rows`: 0 where the clause did not match, or does not rank.
  virtual Task<std::vector<float>> Score(std::span<const uint32_t> rows) {
    co_return std::vector<float>(rows.size());
  }

  // What can be said of the scores before Match.
  virtual Task<BlockMaxima> FindBlockMaxima() { co_return BlockMaxima(1); }

  // Null unless it can be walked and all that this needs is cached. Scorers note damage in the
  // status.
  virtual Task<ScorerPtr> NewScorer(Status& /*damage*/) { co_return nullptr; }

  // Says what it did.
  virtual void Explain(Explanation out) const = 0;
};

using ClausePtr = std::unique_ptr<Clause>;

}  // namespace packseek
