#include "index/split/leaf.h"

#include <algorithm>
#include <utility>

#include "format/tantivy/column_directory.h"
#include "format/tantivy/json_paths.h"
#include "format/tantivy/stored_value.h"

namespace packseek {
namespace {

FieldPath PathInto(const Split& split, uint32_t field, std::span<const std::string> keys) {
  FieldPath place = {field};
  for (const std::string& key : keys) {
    tantivy::ExtendPath(key, &key == keys.data(), split.meta().fields[field].expands_dots,
                        place.path);
  }
  return place;
}

}  // namespace

std::string Leaf::TermPrefix() const {
  return is_variant ? tantivy::JsonTermPrefix(path, type) : "";
}

bool Leaf::has_column_of_terms() const {
  const bool is_same = type == FieldType::kKeyword ? options().normalizer == "raw" : HasCodes(type);
  return terms->notes() && options().indexed && options().has_column && is_same;
}

Task<tantivy::Column*> Leaf::Column() const {
  return segment->Column(tantivy::ColumnKey(tantivy::JsonColumnName(options().name, path), type));
}

Task<> Leaf::ForEachStored(const RowSet& rows, const KeyVisitor& visit) const {
  tantivy::Store* store = co_await segment->Store();
  const tantivy::Store::Visitor search = [&](uint32_t row, std::string_view document) -> Status {
    ASSIGN_OR_RETURN(const auto values, tantivy::ParseDocument(document, store->version()));
    for (const tantivy::StoredValue& value : values) {
      if (value.field != terms->id()) continue;
      if (!is_variant) {
        const std::optional<std::string> key = value.Key();
        if (key && (!HasCodes(type) || key->size() == 8)) visit(row, *key);
        continue;
      }
      std::string json;
      value.AppendJson(json);
      tantivy::ForEachLeaf(
          json, options().expands_dots, [&](std::string_view at, const Value& found) {
            const bool is_ours = IsString(type) ? IsString(found.type) : found.type == type;
            if (is_ours && at == path) visit(row, found.key);
          });
    }
    return OkStatus();
  };
  co_await store->ForEach(rows, search);
}

std::optional<FieldPath> ResolveName(const Split& split, std::string_view name) {
  const auto find = [&](std::string_view wanted) {
    std::optional<uint32_t> id = split.IdOf(wanted);
    if (!id) id = split.IdOf(WithoutEscapes(wanted));
    return wanted == kPresenceField || wanted == kVerbatimField ? std::nullopt : id;
  };
  if (const std::optional<uint32_t> id = find(name)) return FieldPath{*id};

  const std::vector<std::string> keys = SplitPath(name);
  std::optional<FieldPath> longest;
  std::string start;
  for (size_t used = 1; used < keys.size(); ++used) {
    start += (used == 1 ? "" : ".") + EscapeDots(keys[used - 1]);
    const std::optional<uint32_t> id = find(start);
    if (id && split.meta().fields[*id].type == FieldType::kJson) {
      longest = PathInto(split, *id, std::span(keys).subspan(used));
    }
  }
  const std::optional<uint32_t> dynamic = split.IdOf(kDynamicField);
  if (longest || !dynamic || split.meta().fields[*dynamic].type != FieldType::kJson) return longest;
  return PathInto(split, *dynamic, keys);
}

std::vector<Leaf> LeavesAt(SplitSegment& segment, const FieldPath& place, std::string_view name) {
  Leaf leaf;
  leaf.segment = &segment;
  leaf.terms = &segment.field(place.field);
  const tantivy::FieldOptions& options = leaf.options();
  leaf.name = name;
  leaf.type = options.type;
  leaf.is_indexed = options.indexed;
  leaf.is_stored = options.stored;
  leaf.arity = segment.split().ArityOf(place.field);
  leaf.is_mixed = segment.split().IsMixed(place.field);
  leaf.spellings = segment.split().SpellingsOf(place.field);
  leaf.key_path = segment.split().key_paths().At(place.field, options, name);
  leaf.has_positions = options.record == tantivy::Record::kPositions;
  if (options.type != FieldType::kJson) {
    leaf.date_unit = options.has_column ? options.date_unit : kNanosPerSecond;
    const std::optional<FieldNotes>& notes = leaf.terms->notes();
    leaf.single_valued = notes && notes->single_valued;
    const bool is_inferred = segment.split().IdOf(kVerbatimField).has_value();
    leaf.always_null =
        is_inferred && (notes ? leaf.terms->has_no_terms() : segment.row_count() == 0);
    return {leaf};
  }
  leaf.is_variant = true;
  leaf.path = place.path;
  std::vector<Leaf> variants;
  for (const FieldType type : tantivy::kJsonTypes) {
    leaf.type = IsString(type) && options.tokenizer != "raw" ? FieldType::kText : type;
    variants.push_back(leaf);
  }
  return variants;
}

}  // namespace packseek
