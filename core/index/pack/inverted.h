// Milvus's inverted index: a Tantivy index of one field. Its ngram, text and JSON indexes are the
// same with other terms.
#pragma once

#include <functional>
#include <memory>
#include <vector>

#include "format/milvus/inverted/inverted_writer.h"
#include "format/milvus/pack_index.h"
#include "format/milvus/value_type.h"
#include "index/split/split.h"

namespace packseek {

uint64_t RowCountOf(const tantivy::Meta& meta);

// An open inverted index, which is searched as a split is. Run Open to its end first.
class InvertedIndex : public PackIndex {
 public:
  InvertedIndex(Container& pack, ValueType type) : PackIndex(pack), type_(type) {}

  Task<> Open();

  StatusOr<ClausePtr> Values(KeyFilter filter) override;
  Task<> ForEachKey(const KeyVisitor& visit) override;

  Split& split() const { return *split_; }
  // The rows that the clause of any segment matches, as the whole index numbers them.
  using SegmentClause = std::function<StatusOr<ClausePtr>(size_t segment)>;
  StatusOr<ClausePtr> InAnySegment(const SegmentClause& clause_of);

 protected:
  StatusOr<ClausePtr> Terms(const KeyFilter& filter);

 private:
  Task<> ReadRowIds(size_t segment);
  Task<> ForEachKeyIn(size_t segment, const KeyVisitor& visit);

  ValueType type_;
  std::unique_ptr<Split> split_;
  std::vector<std::vector<uint32_t>> row_ids_;  // By segment, if it numbers its rows itself.
};

}  // namespace packseek
