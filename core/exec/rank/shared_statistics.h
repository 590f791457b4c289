#pragma once

#include <cstdint>
#include <map>
#include <string>

#include "io/task.h"

namespace packseek {

// What BM25 must know of several files to score them as one.
struct TermStatistics {
  struct OfField {
    uint64_t tokens = 0;
    std::map<std::string, uint64_t> rows_with;  // By term.
  };

  uint64_t rows = 0;
  std::map<std::string, OfField> fields;
};

// The BM25 statistics of several segments together, so that their scores can be compared. Clauses
// enter the fields and terms that they will ask for as they are made, and the search then has them
// all loaded at once.
class SharedStatistics : public TermStatistics {
 public:
  virtual ~SharedStatistics() = default;
  virtual Task<> Load() = 0;
};

}  // namespace packseek
