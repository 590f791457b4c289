#pragma once

#include <memory>

#include "exec/segment_reader.h"
#include "format/milvus/pack_index.h"

namespace packseek {

// A pack, as one search sees it: a segment with one field. The index must outlive it.
class PackSegmentReader : public SegmentReader {
 public:
  explicit PackSegmentReader(PackIndex& index) : index_(index) {}

  uint32_t row_count() const override { return index_.row_count; }
  std::span<const Field> fields() const override { return {&index_.field, 1}; }
  bool answers_to_any_name() const override { return index_.field.name.empty(); }
  bool has_documents() const override { return index_.has_values() || index_.keys_are_values; }
  bool gave_candidates() const override { return gave_candidates_; }

  std::vector<const Field*> Find(std::string_view name) override;

  std::vector<std::string> DefaultFields() const override;

  StatusOr<ClausePtr> Present(std::string_view name) override;
  StatusOr<ClausePtr> Existing(std::string_view name) override;
  StatusOr<ClausePtr> Values(const Field& field, KeyFilter filter) override;
  StatusOr<ClausePtr> Shapes(std::string_view name, const ShapeFilter& filter) override;
  StatusOr<std::unique_ptr<ValueReader>> Reader(const Field& field) override;

  Task<std::vector<std::string>> Documents(const RowSet& rows) override;

 protected:
  PackIndex& index_;
  std::string name_ = index_.field.name;  // Of a pack without one, that by which it was asked.

 private:
  Task<std::vector<std::string>> ValuesByKeys(const RowSet& rows);

  bool gave_candidates_ = false;
  std::unique_ptr<ValueReader> reader_;  // For the documents.
};

}  // namespace packseek
