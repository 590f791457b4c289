#pragma once

#include <map>
#include <memory>
#include <optional>
#include <string>
#include <vector>

#include "base/lazy.h"
#include "format/head/container.h"
#include "format/milvus/pack_index.h"
#include "format/milvus/pack_kind.h"
#include "format/milvus/value_type.h"
#include "format/tantivy/meta.h"

namespace packseek {

// An open pack, which knows its kind of index and opens that. Any threads may share it.
class Pack {
 public:
  // `container` must outlive the result.
  static Task<std::unique_ptr<Pack>> Open(Container& container);

  Pack(Container& container, Json meta) : container_(container), meta_(std::move(meta)) {}

  // The meta entry, whichever layout the pack has.
  const Json& meta() const { return meta_; }
  // These are none if it holds no index that can be searched. Of a hybrid, the kind is that inside.
  std::optional<PackKind> kind() const { return kind_; }
  std::optional<uint64_t> row_count() const { return row_count_; }
  std::string_view index_name() const;

  // The one that it records, or else those that its bytes allow.
  Task<std::vector<ValueType>> PossibleTypes();

  // The index, read as values of `type_name` or, if that is empty, of its one possible type. Its
  // field takes the name `field`, unless that is empty.
  Task<PackIndex*> As(std::string type_name, std::string field = "");

 private:
  Task<> Identify();
  Task<> IdentifyTantivy();
  Task<ValueType> ChooseType(std::string name, const std::vector<ValueType>& possible);
  Task<std::unique_ptr<PackIndex>> OpenIndex(ValueType type, std::string tokenizer);
  void Describe(const ValueType& type, PackIndex& index) const;

  Container& container_;
  Json meta_;
  std::optional<PackKind> kind_;
  std::optional<uint64_t> row_count_;
  FieldType term_type_ = FieldType::kOther;  // Of an inverted index.
  LazyMap<PackIndex> by_type_;
};

}  // namespace packseek
