#pragma once

#include <string>
#include <vector>

#include "collection/model/stored_record.h"
#include "packseek/index_info.h"

namespace packseek {

// A field as a collection stores it. FieldInfo is what callers are shown, and may change freely.
struct CollectionField {
  static CollectionField Of(const FieldInfo& info) {
    return {info.name, info.type, info.tokenizer, info.index};
  }
  bool operator==(const CollectionField& other) const = default;

  std::string name;
  std::string type;       // As in a schema. Empty while the field has been only null.
  std::string tokenizer;  // Empty for the type's usual one.
  std::string index;      // The type of its pack, if it has one.
};
PACKSEEK_FORMAT_1(CollectionField, it.name, it.type, it.tokenizer, it.index)

template <typename Visitor>
void VisitTags(CollectionField& field, Visitor& visit) {
  visit(1, field.name);
  visit(2, field.type);
  visit(3, field.tokenizer);
  visit(4, field.index);
}

inline std::vector<FieldInfo> DescribeFields(const std::vector<CollectionField>& fields) {
  std::vector<FieldInfo> infos;
  infos.reserve(fields.size());
  for (const CollectionField& field : fields)
    infos.push_back({field.name, field.type, field.tokenizer, field.index});
  return infos;
}

}  // namespace packseek
