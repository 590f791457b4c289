#pragma once

#include <cstdint>
#include <span>
#include <vector>

#include "split/segment_field.h"

namespace packseek {

// Finds the norms of one field's rows for one search. Tantivy keeps a norm for each row, and the
// hits of a word are scattered over all of those. Our splits also keep them in the order of the
// postings, so a hit's norm is read from the run of the rarest word that it has.
class NormReader {
 public:
  struct Source {
    tantivy::TermRun term;
    const tantivy::Postings* postings = nullptr;  // Filled in by the time of Read.
    bool required = false;                        // Every hit has this word.
  };

  explicit NormReader(SegmentField& field) : field_(field) {}

  void AddSource(const Source& source);

  // What is worth fetching along with the postings of `source`; perhaps nothing.
  Range BytesToPrefetch(const Source& source) const;

  // The norm of each of the ascending `rows`.
  Task<std::vector<uint8_t>> Read(std::span<const uint32_t> rows) const;

 private:
  std::vector<uint64_t> Locate(std::span<const uint32_t> rows, std::vector<Range>& ranges) const;

  SegmentField& field_;
  std::vector<Source> rarest_first_;
};

}  // namespace packseek
