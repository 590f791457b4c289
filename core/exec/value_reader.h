#pragma once

#include <cstdint>
#include <functional>
#include <memory>
#include <span>
#include <vector>

#include "base/codec/row_set.h"
#include "io/task.h"
#include "types/value.h"

namespace packseek {

// One field's values by row, as codes that sort as the values do. Where the type has codes of its
// own (types/key.h), they are those.
class ValueReader {
 public:
  // Takes all the values of some rows, in order: the row and the code of each.
  using Visitor = std::function<void(std::span<const uint32_t>, std::span<const uint64_t>)>;
  using KeyVisitor = std::function<void(std::string_view key)>;
  using CountVisitor = std::function<void(std::string_view key, uint64_t rows)>;

  explicit ValueReader(FieldType type) : type_(type) {}
  virtual ~ValueReader() = default;

  FieldType type() const { return type_; }

  virtual Task<> ForEach(const RowSet& rows, const Visitor& visit) = 0;
  // `codes` ascend.
  virtual Task<std::vector<std::string>> Keys(std::span<const uint64_t> codes) = 0;
  // Visits the same keys in turn, which for many of them takes far less memory.
  virtual Task<> ForEachKey(std::span<const uint64_t> codes, const KeyVisitor& visit);

  // Shortcuts, which an index takes only where they read less than ForEach.

  // A part of `rows` that includes the `wanted` with the lowest or highest values, and their ties.
  virtual Task<RowSet> Narrow(const RowSet& rows, uint64_t /*wanted*/, bool /*highest*/) {
    co_return rows;
  }
  // Says how many of `rows` have each value, in order, or returns false.
  virtual Task<bool> TryCounting(const RowSet& /*rows*/, const CountVisitor& /*visit*/) {
    co_return false;
  }

 private:
  FieldType type_;
};

struct RowKey {
  size_t place = 0;  // Of its row, among those that were asked for.
  std::string key;
};

// All values of `rows`, in order.
Task<std::vector<RowKey>> ReadKeys(ValueReader& reader, const RowSet& rows);

// Several if the name is a path into JSON: one for each type.
using ValueReaders = std::vector<std::unique_ptr<ValueReader>>;

}  // namespace packseek
