#pragma once

#include <cstdint>
#include <map>
#include <string>
#include <vector>

#include "build/input/row_batch.h"
#include "build/schema/inference.h"
#include "build/schema/spelling_evidence.h"

namespace packseek {

// What the planning of a build needs to know about one parsed chunk.
struct ChunkShape {
  struct Column {
    static Column Of(const RowBatch& batch, const RowBatch::Column& column);

    std::string name;
    TypeEvidence evidence;
    SpellingEvidence spelling;
    std::string key_path;  // As in KeyPaths.
  };

  // Takes its skipped lines.
  static ChunkShape Of(RowBatch& batch);

  std::string source;
  uint32_t row_count = 0;
  uint64_t stored_size = 0;  // About, before compression.
  uint64_t input_size = 0;
  std::vector<Column> columns;
  std::vector<SkippedLine> skipped;
  std::vector<InputRepair> repairs;
  std::vector<std::string> open_objects;  // As in RowBatch.
};

// The shape of all the rows of a build: their fields, and how they are divided into parts.
class Table {
 public:
  struct Part {
    uint32_t first_row = 0;
    std::vector<uint32_t> field_of_column;
    // Its rows have fields inside an open object, and must be parsed again to have these columns.
    bool is_stale = false;
  };

  // Parts come in the order of the input.
  Status Add(const ChunkShape& summary);
  // Adds a field without values, unless it is there.
  void Declare(const std::string& name) { IdOf(name, ""); }

  void Assume(uint32_t field, FieldType type) { fields_[field].evidence.Assume(type); }

  uint32_t row_count() const { return row_count_; }
  uint64_t stored_size() const { return stored_size_; }
  uint64_t input_size() const { return input_size_; }
  const std::vector<Part>& parts() const { return parts_; }
  // In the order in which they first appear.
  const std::vector<ChunkShape::Column>& fields() const { return fields_; }

  // Objects with ever-new keys. Each is one field, in place of all that were inside it.
  const std::vector<std::string>& open_objects() const { return open_objects_; }

  // Fails, naming the nearest, if there is no such field.
  StatusOr<uint32_t> Find(const std::string& name) const;

 private:
  uint32_t IdOf(const std::string& name, const std::string& key_path);
  void KeepWhole(const std::string& object);
  void FoldOpenObjects();

  uint32_t row_count_ = 0;
  uint64_t stored_size_ = 0;
  uint64_t input_size_ = 0;
  std::vector<Part> parts_;
  std::vector<ChunkShape::Column> fields_;
  std::map<std::string, uint32_t> field_ids_;
  std::vector<std::string> open_objects_;
};

}  // namespace packseek
