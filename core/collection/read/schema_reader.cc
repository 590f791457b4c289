#include "collection/read/schema_reader.h"

#include <deque>
#include <map>

#include "exec/match/boolean.h"
#include "format/tantivy/json_paths.h"

namespace packseek {
namespace {

class NoValues final : public ValueReader {
 public:
  using ValueReader::ValueReader;

  Task<> ForEach(const RowSet& /*rows*/, const Visitor& /*visit*/) override { co_return; }
  Task<std::vector<std::string>> Keys(std::span<const uint64_t> /*codes*/) override {
    co_return std::vector<std::string>();
  }
};

class SchemaReader final : public SegmentReader {
 public:
  explicit SchemaReader(const Manifest& manifest) {
    for (const CollectionField& info : manifest.fields) {
      const std::optional<FieldType> type = ParseFieldType(info.type);
      if (!type && !info.type.empty()) continue;  // GeoJSON, whose members are fields.
      fields_.push_back({.name = info.name,
                         .type = type.value_or(FieldType::kKeyword),
                         .always_null = !type,
                         .has_positions = true,
                         .is_stored = true});
      // How dates may be spelled is for each fragment to say.
      if (type == FieldType::kDate) fields_.back().spellings = kRespelled | kAnyOrder;
      if (type == FieldType::kInt && info.name == manifest.settings.time_field)
        fields_.back().spellings = kEpochs;
    }
  }

  uint32_t row_count() const override { return 0; }
  bool has_whole_rows() const override { return true; }
  std::span<const Field> fields() const override { return fields_; }

  std::vector<const Field*> Find(std::string_view name) override {
    const std::string plain = WithoutEscapes(name);
    std::vector<const Field*> found;
    for (const Field& field : fields_) {
      const bool is_json = field.type == FieldType::kJson;
      if (field.name != name && field.name != plain &&
          !(is_json && plain.starts_with(field.name + ".")))
        continue;
      if (!is_json) return {&field};
      for (const FieldType type : tantivy::kJsonTypes) {
        Field& variant = variants_.emplace_back(field);
        variant.name = name;
        variant.type = type;
        variant.is_variant = true;
        found.push_back(&variant);
      }
    }
    return found;
  }

  StatusOr<ClausePtr> Present(std::string_view name) override {
    return Find(name).empty() && !HasInside(name) ? nullptr : Nothing();
  }
  StatusOr<ClausePtr> Values(const Field& /*field*/, KeyFilter /*filter*/) override {
    return Nothing();
  }
  StatusOr<ClausePtr> Words(const Field& /*field*/, Phrase /*phrase*/,
                            Ranking /*ranking*/) override {
    return Nothing();
  }
  StatusOr<std::unique_ptr<ValueReader>> Reader(const Field& field) override {
    return std::make_unique<NoValues>(field.type);
  }
  StatusOr<const Analyzer*> AnalyzerOf(const Field& /*field*/) override { return &analyzer_; }
  Task<std::vector<std::string>> Documents(const RowSet& /*rows*/) override {
    co_return std::vector<std::string>();
  }

 private:
  std::vector<Field> fields_;
  std::deque<Field> variants_;
  Analyzer analyzer_ = {NextRun};
};

}  // namespace

std::unique_ptr<SegmentReader> NewSchemaReader(const Manifest& manifest) {
  return std::make_unique<SchemaReader>(manifest);
}

}  // namespace packseek
