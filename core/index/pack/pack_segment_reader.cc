#include "index/pack/pack_segment_reader.h"

#include <utility>

#include "base/json_text.h"
#include "index/pack/key_reader.h"
#include "types/key.h"
#include "types/number.h"

namespace packseek {

std::vector<const Field*> PackSegmentReader::Find(std::string_view name) {
  if (!answers_to_any_name() && WithoutEscapes(name) != index_.field.name) return {};
  if (name_.empty()) name_ = WithoutEscapes(name);
  return {&index_.field};
}

std::vector<std::string> PackSegmentReader::DefaultFields() const {
  return std::vector<std::string>(IsString(index_.field.type) ? 1 : 0, name_);
}

StatusOr<ClausePtr> PackSegmentReader::Present(std::string_view name) {
  return Find(name).empty() ? nullptr : index_.Present();
}

StatusOr<ClausePtr> PackSegmentReader::Existing(std::string_view name) {
  if (!index_.existing || Find(name).empty()) return Present(name);
  return index_.existing->Match(index_.file(), index_.row_count);
}

StatusOr<ClausePtr> PackSegmentReader::Values(const Field& /*field*/, KeyFilter filter) {
  gave_candidates_ |= index_.field.gives_candidates;
  return index_.Values(std::move(filter));
}

StatusOr<ClausePtr> PackSegmentReader::Shapes(std::string_view /*name*/,
                                              const ShapeFilter& filter) {
  gave_candidates_ |= index_.field.gives_candidates;
  return index_.Shapes(filter);
}

StatusOr<std::unique_ptr<ValueReader>> PackSegmentReader::Reader(const Field& /*field*/) {
  if (index_.keys_are_values) return NewKeyReader(index_);
  return BadRequest("this type of pack cannot list its values, to sort, sum up or return them");
}

Task<std::vector<std::string>> PackSegmentReader::ValuesByKeys(const RowSet& rows) {
  if (!reader_) {
    std::unique_ptr<ValueReader> reader = co_await Reader(index_.field);
    reader_ = std::move(reader);
  }
  const std::vector<RowKey> keys = co_await ReadKeys(*reader_, rows);
  std::vector<std::string> values(rows.size());
  for (size_t i = 0; i < keys.size(); ++i) {
    std::string& json = values[keys[i].place];
    const bool is_first = json.empty();
    const bool is_last = i + 1 == keys.size() || keys[i + 1].place != keys[i].place;
    if (!is_first || !is_last) json += is_first ? '[' : ',';
    const Value value = {index_.field.type, keys[i].key};
    if (index_.field.single_precision) {
      AppendSingleFloat(static_cast<float>(value.AsDouble()), json);
    } else {
      json += value.ToJson();
    }
    if (!is_first && is_last) json += ']';
  }
  co_return values;
}

Task<std::vector<std::string>> PackSegmentReader::Documents(const RowSet& rows) {
  std::vector<std::string> documents;
  if (index_.has_values()) {
    const PackIndex::ValueVisitor add = [&](uint32_t /*row*/, std::string_view json) {
      documents.emplace_back(json);
    };
    co_await index_.ForEachValue(rows, add);
  } else {
    std::vector<std::string> values = co_await ValuesByKeys(rows);
    documents = std::move(values);
  }
  std::string start = "{";
  StartMember(name_.empty() ? "value" : name_, start);
  for (std::string& document : documents)
    document = Cat(start, document.empty() ? "null" : document, "}");
  co_return documents;
}

}  // namespace packseek
