#pragma once

#include "pack/pack.h"
#include "plan/target.h"

namespace packseek {

class PackTarget : public Target {
 public:
  PackTarget(File& file, Pack::Column& column) : file_(file), column_(column) {}

  uint32_t row_count() const override { return column_.index->row_count; }
  std::span<const Field> fields() const override { return {&column_.field, 1}; }
  bool answers_to_any_name() const override { return column_.field.name.empty(); }

  std::vector<const Field*> Find(std::string_view name) override;

  std::vector<std::string> DefaultFields() const override;

  StatusOr<ClausePtr> Present(std::string_view name) override;
  StatusOr<ClausePtr> Values(const Field& field, KeyFilter filter) override;
  StatusOr<std::unique_ptr<ValueReader>> Reader(const Field& field) override;

 private:
  File& file_;
  Pack::Column& column_;
};

}  // namespace packseek
