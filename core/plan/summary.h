// What a search says of all its matches: facets, metrics and histograms.
#pragma once

#include <memory>
#include <string>
#include <utility>

#include "packseek/search.h"
#include "plan/value_reader.h"

namespace packseek {

class Summary {
 public:
  // `option` is the name that errors give it.
  Summary(std::string_view option, std::string field) : option_(option), field_(std::move(field)) {}
  virtual ~Summary() = default;

  std::string_view option() const { return option_; }
  const std::string& field() const { return field_; }

  // What it needs, in words, if it cannot take values of `type`; otherwise empty.
  virtual std::string_view Lacks(FieldType type) const = 0;
  virtual Task<> Add(ValueReader& reader, const RowSet& rows) = 0;
  virtual void Report(SearchResult& result) const = 0;

 private:
  std::string_view option_;
  std::string field_;
};

// With `is_one_part`, no value comes from two readers.
std::unique_ptr<Summary> NewFacet(std::string field, uint64_t limit, bool is_one_part);
StatusOr<std::unique_ptr<Summary>> NewMetrics(std::string field);
StatusOr<std::unique_ptr<Summary>> NewHistogram(std::string field, std::string_view interval);

}  // namespace packseek
