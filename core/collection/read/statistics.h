#pragma once

#include <memory>
#include <vector>

#include "collection/read/open_fragment.h"
#include "exec/rank/shared_statistics.h"

namespace packseek {

// BM25's statistics over many fragments. As in Tantivy, deleted rows count until they are dropped.
class FragmentStatistics final : public SharedStatistics {
 public:
  // `fragments` must outlive it.
  explicit FragmentStatistics(const std::vector<std::shared_ptr<OpenFragment>>& fragments)
      : fragments_(fragments) {}

  Task<> Load() override;

 private:
  const std::vector<std::shared_ptr<OpenFragment>>& fragments_;
};

}  // namespace packseek
