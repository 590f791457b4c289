#pragma once

#include <cstdint>
#include <memory>
#include <optional>
#include <span>
#include <utility>
#include <vector>

#include "format/tantivy/bm25.h"
#include "format/tantivy/posting_cursor.h"
#include "index/split/segment_field.h"

namespace packseek {

// The norms of the rows that a word's scorer comes to.
class NormCursor {
 public:
  NormCursor() = default;  // For a field that keeps none.
  NormCursor(Bytes norms, bool are_by_row) : norms_(std::move(norms)), are_by_row_(are_by_row) {}
  // Those that lie in the order of another word's postings. They serve only rows that have it.
  NormCursor(Bytes norms, tantivy::PostingCursor lender)
      : norms_(std::move(norms)),
        lender_(std::make_unique<tantivy::PostingCursor>(std::move(lender))) {}

  bool is_borrowed() const { return lender_ != nullptr; }

  // `rank` is the row's place in the word's postings. The first is not for borrowed ones.
  uint8_t Own(uint32_t row, uint32_t rank) const {
    const uint32_t place = are_by_row_ ? row : rank;
    return place < norms_.size() ? norms_.data()[place] : tantivy::kNormOfOneToken;
  }
  uint8_t Of(uint32_t row, uint32_t rank) {
    if (lender_ && lender_->SkipTo(row) && lender_->Seek(row) == row) rank = lender_->rank();
    return Own(row, rank);
  }

 private:
  Bytes norms_;
  bool are_by_row_ = false;
  std::unique_ptr<tantivy::PostingCursor> lender_;
};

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

  // None unless they are cached.
  std::optional<NormCursor> NewCursor(const tantivy::TermRun& term, Status& damage) const;

  // The norm of each of the ascending `rows`.
  Task<std::vector<uint8_t>> Read(std::span<const uint32_t> rows) const;

 private:
  std::vector<uint64_t> Locate(std::span<const uint32_t> rows, std::vector<Range>& ranges) const;

  SegmentField& field_;
  std::vector<Source> rarest_first_;
};

}  // namespace packseek
