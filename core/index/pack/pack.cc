#include "index/pack/pack.h"

#include <algorithm>
#include <utility>

#include "base/codec/crc.h"
#include "format/milvus/bitmap/bitmap.h"
#include "format/milvus/container/directory.h"
#include "format/milvus/rtree/rtree.h"
#include "format/milvus/sort/numeric_sort.h"
#include "format/milvus/sort/string_sort.h"
#include "format/milvus/trie/trie.h"
#include "index/pack/inverted.h"
#include "index/pack/inverted_readers.h"
#include "index/pack/ngram.h"

namespace packseek {
namespace {

constexpr std::string_view kDraftBitmapMeta = "BITMAP_INDEX_META";

Task<std::string> ReadPackMeta(Container& container) {
  for (const std::string_view name :
       {kMetaEntry, kDraftBitmapMeta, std::string_view("SORT_INDEX_META"),
        std::string_view("STRING_SORT_META")}) {
    const auto is_named = [&](const Entry& entry) { return entry.name == name; };
    const auto entry = std::find_if(container.entries.begin(), container.entries.end(), is_named);
    if (entry == container.entries.end()) continue;
    const Bytes bytes = co_await container.file.Read(entry->range);
    std::string json =
        name == kDraftBitmapMeta ? BitmapMetaToJson(bytes.view()) : std::string(bytes.view());
    if ((entry->crc32c && entry->crc32c != Crc32c(bytes.view())) ||
        !Json::Parse(json).is_object()) {
      co_await Damaged("its entry ", name, " cannot be read");
    }
    co_return json;
  }
  co_return "{}";
}

bool IsStringSort(const Json& meta) {
  return !meta["version"].is_null() && !meta["num_rows"].is_null();
}

RowFlags FlagsOf(const Container& pack, std::string_view bits, std::string_view others,
                 const Json& count) {
  return {count.Unsigned(), pack.Find(bits).value_or(Range()), pack.Find(others).value_or(Range())};
}

}  // namespace

Task<std::unique_ptr<Pack>> Pack::Open(Container& container) {
  const std::string meta = co_await ReadPackMeta(container);
  auto pack = std::make_unique<Pack>(container, Json::Parse(meta));
  co_await pack->Identify();
  co_return pack;
}

Task<> Pack::Identify() {
  if (!meta_["bitmap_index_length"].is_null()) {
    kind_ = PackKind::kBitmap;
    row_count_ = meta_["bitmap_index_num_rows"].Unsigned();
  } else if (!meta_["index_length"].is_null() || IsStringSort(meta_)) {
    kind_ = PackKind::kSort;
    row_count_ = meta_["num_rows"].Unsigned();
  } else if (const std::optional<Range> ids = container_.Find(kTrieIdsEntry)) {
    kind_ = PackKind::kMarisa;
    row_count_ = ids->size() / 8;
  } else if (container_.Find(kRTreeEntry)) {
    const uint64_t rows = co_await CountRTreeRows(container_);
    kind_ = PackKind::kRTree;
    row_count_ = rows;
  } else if (meta_["file_names"].is_array() && container_.Find(tantivy::kMetaFile)) {
    co_await IdentifyTantivy();
  }
}

Task<> Pack::IdentifyTantivy() {
  const tantivy::Meta meta = co_await tantivy::ReadMeta(container_);
  if (meta.fields.empty() || !meta.fields[0].indexed) co_return;
  term_type_ = meta.fields[0].type;
  kind_ = term_type_ == FieldType::kText ? PackKind::kText : PackKind::kInverted;
  if (container_.Find(kMeanSizeEntry)) kind_ = PackKind::kNgram;
  row_count_ = RowCountOf(meta);
}

std::string_view Pack::index_name() const {
  if (!kind_) return container_.Find("fm_index.bin") ? "fmindex" : "";
  return Name(meta_["index_type"].Unsigned() ? PackKind::kHybrid : *kind_);
}

Task<std::vector<ValueType>> Pack::PossibleTypes() {
  std::string_view only = meta_[kTypeMetaKey].String().value_or("");
  if (IsStringSort(meta_) || kind_ == PackKind::kMarisa || kind_ == PackKind::kNgram)
    only = "string";
  if (kind_ == PackKind::kRTree) only = "geometry";
  if (kind_ == PackKind::kText) only = "text";
  if (term_type_ == FieldType::kJson) only = "json";
  if (!only.empty()) {
    const ValueType type = co_await ValueType::Parse(only);
    co_return std::vector(1, type);
  }
  if (kind_ == PackKind::kBitmap) {
    std::vector<ValueType> types = co_await PossibleBitmapTypes(container_);
    co_return types;
  }
  if (kind_ == PackKind::kSort) {
    const uint64_t records = meta_["index_length"].Unsigned().value_or(0);
    std::vector<ValueType> types = co_await PossibleSortTypes(container_, records);
    co_return types;
  }
  std::vector<ValueType> types;
  for (const ValueType& type : ValueType::Scalars()) {
    const FieldType as_term =
        type.field_type == FieldType::kDate ? FieldType::kInt : type.field_type;
    if (as_term == term_type_) types.push_back(type);
  }
  co_return types;
}

Task<ValueType> Pack::ChooseType(std::string name, const std::vector<ValueType>& possible) {
  if (possible.empty()) co_await Damaged("its entries fit no type of value");
  if (name.empty()) {
    if (kind_ == PackKind::kText && meta_[kTokenizerMetaKey].is_null()) {
      co_await BadRequest(
          "this pack does not record its analyzer; give text, for Milvus's standard ",
          "one, or text:TOKENIZER as the `type` option");
    }
    if (possible.size() == 1) co_return possible.front();
    // Terms are all of the widest type, so that reads them as they are.
    if (kind_ != PackKind::kInverted) {
      co_await BadRequest("this pack does not record its value type; give one of ",
                          ValueType::NamesOf(possible), " as the `type` option");
    }
    name = term_type_ == FieldType::kInt ? "int64" : "double";
  }
  const ValueType type = co_await ValueType::Parse(name);
  if (std::none_of(possible.begin(), possible.end(),
                   [&](const ValueType& t) { return t.name == type.name; }))
    co_await BadRequest("this pack holds ", possible.size() > 1 ? "one of " : "",
                        ValueType::NamesOf(possible), " values, not ", type.name);
  co_return type;
}

Task<std::unique_ptr<PackIndex>> Pack::OpenIndex(ValueType type, std::string tokenizer) {
  if (kind_ == PackKind::kBitmap) return OpenBitmap(container_, meta_, type);
  if (kind_ == PackKind::kMarisa) return OpenTrie(container_);
  if (kind_ == PackKind::kNgram) return OpenNgram(container_, meta_);
  if (kind_ == PackKind::kRTree) return OpenRTree(container_);
  if (kind_ != PackKind::kSort) return OpenInverted(container_, type, std::move(tokenizer));
  return IsStringSort(meta_) ? OpenStringSort(container_, meta_)
                             : OpenNumericSort(container_, meta_, type);
}

void Pack::Describe(const ValueType& type, PackIndex& index) const {
  const Json info = container_.info();
  if (!meta_["has_null"].is_null())
    index.valid = FlagsOf(container_, kNotNullEntry, kNullRowsEntry, info["present"]);
  if (kind_ == PackKind::kMarisa)
    index.valid.bits = container_.Find(kNotNullEntry).value_or(Range());
  if (!meta_["has_non_exist"].is_null() || !info["existing"].is_null())
    index.existing = FlagsOf(container_, kNotMissingEntry, kMissingRowsEntry, info["existing"]);

  Field& field = index.field;
  field.type = type.field_type;
  field.single_valued |= info["single"].IsTrue();
  field.always_null = index.valid.count == 0 && !index.existing;
  field.single_precision = type.name == "float";
  field.key_path = info["key_path"].String();
  const uint64_t arity = info["arity"].Unsigned().value_or(Field::kAny);
  field.arity = arity <= Field::kArrays ? static_cast<Field::Arity>(arity) : Field::kAny;
  field.is_stored = index.has_values() || field.arity == Field::kScalars;
  field.is_mixed = index.has_values() && info["mixed"].Bool().value_or(true);
}

Task<PackIndex*> Pack::As(std::string type_name, std::string field) {
  if (!kind_)
    co_await Unsupported("searching a pack that holds ",
                         index_name().empty() ? "no known index" : "an FMINDEX");
  if (PackIndex* known = by_type_.Find(type_name)) co_return known;

  const size_t colon = std::min(type_name.find(':'), type_name.size());
  std::vector<ValueType> possible = co_await PossibleTypes();
  const ValueType type = co_await ChooseType(type_name.substr(0, colon), possible);
  const std::string given = colon < type_name.size() ? type_name.substr(colon + 1) : "default";
  std::unique_ptr<PackIndex> index =
      co_await OpenIndex(type, std::string(meta_[kTokenizerMetaKey].String().value_or(given)));
  Describe(type, *index);
  std::erase_if(possible, [&](const ValueType& other) { return other.name == type.name; });
  if (kind_ != PackKind::kInverted) index->other_types = ValueType::NamesOf(possible);
  const std::string_view recorded = meta_[kFieldMetaKey].String().value_or("");
  index->field.name = field.empty() ? recorded : field;
  if (index->field.name != recorded) index->field.key_path.reset();
  co_return by_type_.Set(type_name, std::move(index));
}

}  // namespace packseek
