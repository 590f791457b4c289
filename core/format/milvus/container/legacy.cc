#include "format/milvus/container/legacy.h"

#include <utility>

#include <nlohmann/json.hpp>

#include "base/codec/coding.h"
#include "format/milvus/bitmap/bitmap.h"
#include "format/milvus/container/directory.h"
#include "format/milvus/container/parquet_bytes.h"
#include "format/milvus/pack_kind.h"
#include "format/milvus/trie/trie.h"

namespace packseek {
namespace {

constexpr std::string_view kBinlogMagic("\xBC\xFA\xFF\0", 4);

// An event starts with a time, its type, its size, and the place of the next.
std::string_view TakeEvent(Decoder& in, uint8_t type) {
  constexpr uint32_t kHeaderSize = 17;
  in.U64();
  in.Require(in.U8() == type);
  const uint32_t size = in.U32();
  in.U32();
  return in.Take(size - kHeaderSize);
}

StatusOr<std::string> UnwrapBinlog(std::string_view object) {
  constexpr uint8_t kDescriptorEvent = 0;
  constexpr uint8_t kIndexFileEvent = 7;
  constexpr uint32_t kRawBytes = 0;
  Decoder in(object);
  if (in.Take(kBinlogMagic.size()) != kBinlogMagic)
    return NotAnIndex("it is no object of a Milvus index");
  // Four ids and two times come before the type, and a byte for each type of event after it.
  Decoder descriptor(TakeEvent(in, kDescriptorEvent));
  descriptor.Take(6 * sizeof(uint64_t));
  const uint32_t data_type = descriptor.U32();
  descriptor.Take(kIndexFileEvent + 1);
  if (!Json::Parse(descriptor.Take(descriptor.U32()))["edek"].is_null())
    return Unsupported("an encrypted object");

  Decoder event(TakeEvent(in, kIndexFileEvent));
  event.Take(2 * sizeof(uint64_t));
  if (!descriptor.ok() || !event.ok()) return Damaged("its events cannot be read");
  return data_type == kRawBytes ? std::string(event.rest()) : UnwrapParquetBytes(event.rest());
}

std::optional<std::string> TakeEntry(NamedFiles& entries, const std::string& name) {
  auto node = entries.extract(name);
  return node ? std::optional(std::move(node.mapped())) : std::nullopt;
}

Status JoinSlices(NamedFiles& entries) {
  const std::string listing = TakeEntry(entries, "SLICE_META").value_or("{}");
  const Json json = Json::Parse(listing.c_str());
  if (!json.is_object()) return Damaged("SLICE_META cannot be read");
  for (const Json& sliced : json["meta"].Items()) {
    const std::string name(sliced["name"].String().value_or(""));
    std::string whole;
    for (uint64_t i = 0; i < sliced["slice_num"].Unsigned().value_or(0); ++i) {
      const std::optional<std::string> slice = TakeEntry(entries, Cat(name, "_", i));
      if (!slice) return Damaged("the object ", Quoted(Cat(name, "_", i)), " is missing");
      whole += *slice;
    }
    if (sliced["total_len"].Unsigned() != whole.size())
      return Damaged("the slices of ", Quoted(name), " have the wrong size");
    entries[name] = std::move(whole);
  }
  return OkStatus();
}

// A pack's bitmap without validity bits has no nulls. But at first this layout had no such bits,
// and a row without keys was null. Any Milvus that notes nesting writes them for a nullable field.
Status AddValidity(std::string_view yaml, NamedFiles& entries) {
  if (entries.contains(kValidityEntry)) return OkStatus();
  const uint64_t row_count =
      Json::Parse(BitmapMetaToJson(yaml))["bitmap_index_num_rows"].Unsigned().value_or(UINT64_MAX);
  if (row_count > INT32_MAX) return Damaged("it has no valid row count");
  const RowSet all = RowSet::Span(0, row_count);
  const bool is_not_nullable = yaml.find("is_nested_index") != std::string_view::npos;
  const std::optional<RowSet> valid =
      is_not_nullable ? all : RowsInBitmaps(entries["bitmap_index_data"]);
  if (!valid || !(*valid - all).empty()) return Damaged("its bitmaps cannot be read");
  entries.emplace(kValidityEntry, WriteBits(*valid, DivideRoundingUp(row_count, 8)));
  return OkStatus();
}

// Moves the small entries into the meta entry, where a pack has them.
StatusOr<nlohmann::json> TakeMeta(NamedFiles& entries) {
  nlohmann::json meta = nlohmann::json::object();
  const auto take_number = [&](const std::string& name, std::string_view key) {
    if (std::optional<std::string> bytes = TakeEntry(entries, name)) {
      bytes->resize(sizeof(uint64_t));
      meta[key] = Load<uint64_t>(bytes->data());
    }
  };
  take_number("index_length", "index_length");
  take_number("index_num_rows", "num_rows");
  take_number("version", "version");
  take_number("index_type", "index_type");
  bool is_nested = TakeEntry(entries, "is_nested_index").value_or("").starts_with('\1');
  if (const std::optional<std::string> yaml = TakeEntry(entries, "bitmap_index_meta")) {
    const nlohmann::json numbers = nlohmann::json::parse(BitmapMetaToJson(*yaml), nullptr, false);
    if (!numbers.is_object() || !entries.contains("bitmap_index_data"))
      return Damaged("its bitmaps or their meta object are missing");
    meta.update(numbers);
    is_nested |= yaml->find("is_nested_index: true") != std::string::npos;
    RETURN_IF_ERROR(AddValidity(*yaml, entries));
  } else if (entries.contains(kIndexDataEntry) &&
             (meta.contains("index_length") || meta.contains("version"))) {
    // Before fields could be null, there were as many rows as records.
    if (!meta.contains("num_rows")) meta["num_rows"] = meta["index_length"];
  } else if (entries.contains(kTrieEntry) && entries.contains(kTrieIdsEntry)) {
    return meta;
  } else {
    return NotAnIndex("these are not all the objects of a sort, bitmap or marisa index");
  }
  meta["is_nested"] = is_nested;
  return meta;
}

}  // namespace

StatusOr<Rope> PackLegacyObjects(NamedFiles objects, std::string_view field,
                                 std::string_view type) {
  if (!type.empty()) RETURN_IF_ERROR(ValueType::Parse(type).status());
  for (auto& [name, bytes] : objects) {
    StatusOr<std::string> payload = UnwrapBinlog(bytes);
    RETURN_IF_ERROR(At(name, payload.status()));
    bytes = *std::move(payload);
  }
  RETURN_IF_ERROR(JoinSlices(objects));
  ASSIGN_OR_RETURN(nlohmann::json meta, TakeMeta(objects));
  if (!field.empty()) meta[kFieldMetaKey] = field;
  if (!type.empty()) meta[kTypeMetaKey] = type;

  Rope pack{std::string(kPackMagic)};
  PackDirectoryWriter directory;
  const auto add = [&](std::string_view name, std::string bytes) {
    directory.Add(name, bytes.size(), Crc32c(bytes));
    pack.Append(std::move(bytes));
  };
  for (auto& [name, bytes] : objects) {
    RETURN_IF_ERROR(directory.CheckName(name));
    add(name, std::move(bytes));
  }
  add(kMetaEntry, meta.dump(-1, ' ', false, nlohmann::json::error_handler_t::replace));
  pack.Append(directory.Finish());
  return pack;
}

}  // namespace packseek
