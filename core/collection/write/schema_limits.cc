#include "collection/write/schema_limits.h"

#include "base/codec/compression.h"
#include "base/codec/hex.h"
#include "build/build_plan.h"
#include "collection/write/field_rules.h"
#include "format/quickwit/conventions.h"

namespace packseek {
namespace {

// The rest of a manifest is for the root of the catalog, which may name 128 of the longest tenants.
constexpr uint64_t kMostPackedSchemaBytes = Manifest::kLargest / 4 * 3;
constexpr uint64_t kMostPlainSchemaBytes = 4 << 20;

// What takes room in a manifest. The time field has its place before any row has brought it.
struct SchemaSize {
  explicit SchemaSize(const Manifest& manifest) {
    constexpr uint64_t kBytesPerRetention = 16;
    const std::string& time_field = manifest.settings.time_field;
    texts = time_field;
    fields = time_field.empty() ? 0 : 1;
    for (const CollectionField& field : manifest.fields) {
      if (time_field.empty() || field.name != time_field) {
        ++fields;
        texts += field.name;
      }
      texts += field.tokenizer + field.index;
    }
    for (const auto& entry : manifest.retention)
      retention_bytes += entry.first.size() + kBytesPerRetention;
  }

  uint64_t plain_bytes() const { return texts.size() + retention_bytes; }
  uint64_t PackedBytes() const {
    std::string packed;
    ZstdCompressor(Sealer::kCompressionLevel).Compress(texts, packed);
    return packed.size() + retention_bytes;
  }

  uint64_t fields = 0;
  std::string texts;
  uint64_t retention_bytes = 0;
};

Status CheckRoom(const SchemaSize& before, const SchemaSize& after) {
  if (after.fields > std::max<uint64_t>(before.fields, kMostFields))
    return BadInput("a collection has at most ", kMostFields, " fields, and this would make ",
                    after.fields, "; a field of type json counts once, whatever its paths");
  if (after.plain_bytes() <= before.plain_bytes()) return OkStatus();
  if (after.plain_bytes() <= kMostPlainSchemaBytes && after.PackedBytes() <= kMostPackedSchemaBytes)
    return OkStatus();
  return BadInput("the names of a collection's fields, and of the tenants in its retention, may ",
                  "take at most 4 MiB, and 768 KiB once compressed");
}

// Every batch must have it, so it must be one that a batch can have.
Status CheckTimeField(const Manifest& manifest) {
  const std::string& name = manifest.settings.time_field;
  if (name.empty()) return OkStatus();
  if (name == kPresenceField || name == kVerbatimField || name.find('\0') != std::string::npos)
    return BadRequest(Quoted(name), " cannot name the time field");
  for (const CollectionField& field : manifest.fields) {
    const bool may_hold_times = field.type.empty() ? field.index.empty() : IsTimeType(field.type);
    if (field.name == name && !may_hold_times) return NoTimeField(name);
    if (field.type == "json" && name.starts_with(field.name + "."))
      return BadRequest("the time field ", Quoted(name), " cannot be inside the json field ",
                        Quoted(field.name));
  }
  return OkStatus();
}

// Its type and its index may come from different commits, so no build has yet seen them together.
Status CheckIndexSuitsType(const CollectionField& field) {
  BuildOptions options = {.identity = ToHex(std::string(Identity().size(), '\0'))};
  RETURN_IF_ERROR(ImposeFields({field}, options));
  RETURN_IF_ERROR(BuildPlan::For(options).status());
  const std::optional<FieldType> type = ParseFieldType(field.type);
  if (!type) return OkStatus();
  Table table;
  RETURN_IF_ERROR(table.Add({.columns = {{field.name}}}));
  ASSIGN_OR_RETURN(PackSpec spec, PackSpec::Parse(field.name, field.index, ""));
  return spec.Complete(table, type);
}

}  // namespace

Status CheckSchemaChange(const Manifest& base, const Manifest& next) {
  RETURN_IF_ERROR(CheckRoom(SchemaSize(base), SchemaSize(next)));
  bool has_changed = next.settings.time_field != base.settings.time_field;
  // Fields keep their places, and new ones follow.
  for (size_t i = 0; i < next.fields.size(); ++i) {
    const CollectionField& field = next.fields[i];
    if (i < base.fields.size() && !Settles(field, base.fields[i])) continue;
    has_changed = true;
    if (!field.index.empty()) RETURN_IF_ERROR(CheckIndexSuitsType(field));
  }
  return has_changed ? CheckTimeField(next) : OkStatus();
}

bool IsTimeType(std::string_view type) { return Trait<&TypeTraits::holds_times>(TypeNamed(type)); }

Status NoTimeField(const std::string& name) {
  return BadInput("the time field ", Quoted(name), " must hold dates or integers");
}

}  // namespace packseek
