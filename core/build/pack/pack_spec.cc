#include "build/pack/pack_spec.h"

#include <algorithm>

#include "base/json.h"
#include "query/filter_literals.h"
#include "text/analyzer.h"
#include "types/number.h"

namespace packseek {
namespace {

std::string_view DefaultValueType(FieldType inferred) {
  return Trait<&TypeTraits::pack_type>(inferred);
}

// Milvus's casts of JSON.
std::string_view DefaultCast(FieldType inferred) {
  return IsNumber(inferred)
             ? "double"
             : DefaultValueType(inferred == FieldType::kBool ? inferred : FieldType::kKeyword);
}

Status ReadSetting(std::string_view setting, PackSpec& spec) {
  constexpr uint32_t kLongestGram = 32;
  if (spec.kind == PackKind::kText) {
    spec.tokenizer = setting;
    const Status known = Analyzer::Named(setting).status();
    return known.ok() ? known : BadRequest(known.message());
  }
  const size_t dash = setting.find('-');
  spec.grams = {ParseInteger<uint32_t>(setting.substr(0, dash)).value_or(0),
                ParseInteger<uint32_t>(setting.substr(dash + 1)).value_or(0)};
  if (spec.kind == PackKind::kNgram && spec.grams.fewest > 0 &&
      spec.grams.fewest <= spec.grams.most && spec.grams.most <= kLongestGram)
    return OkStatus();
  return BadRequest("the index cannot take ", Quoted(setting),
                    "; write ngram:2-3, with sizes from 1 to ", kLongestGram, ", or text:en_stem");
}

Status ReadPathOf(PackSpec& spec) {
  const std::string spelt = spec.field;
  Scanner scanner("field", spelt);
  const Operand path = ReadPath(scanner);
  RETURN_IF_ERROR(scanner.Finish({}, "the end").status());
  if (!path.steps.empty())
    return BadRequest("field ", Quoted(spelt), ": a path to index has only keys");
  spec.field = WithoutEscapes(path.field);
  spec.root = SplitPath(path.field).front();
  spec.key_path = path.field;
  spec.is_path = true;
  return OkStatus();
}

// The one type that `kind` takes; empty if it takes several.
std::string_view TypeOfKind(std::optional<PackKind> kind) {
  if (kind == PackKind::kMarisa || kind == PackKind::kNgram) return "string";
  if (kind == PackKind::kText) return "text";
  return kind == PackKind::kRTree ? "geometry" : "";
}

Status MatchKindAndType(PackSpec& spec) {
  const std::optional<PackKind> asked = spec.kind;
  if (spec.type == "string" && asked == PackKind::kText) spec.type = "text";
  if (spec.type == "text") spec.kind = PackKind::kText;
  if (spec.type == "json") spec.kind = PackKind::kInverted;
  if (spec.type == "geometry") spec.kind = PackKind::kRTree;
  const std::string_view only = TypeOfKind(spec.kind);
  if (spec.type.empty()) spec.type = only;
  if ((asked && asked != spec.kind) || (!only.empty() && spec.type != only))
    return BadRequest("field ", Quoted(spec.field), ": the index ",
                      Name(asked.value_or(PackKind::kSort)), " cannot hold ", spec.type, " values");
  if (spec.type == "json" || spec.type == "geometry") {
    if (spec.root.empty()) spec.root = spec.field;
    spec.is_path = false;
  }
  if (spec.is_path && !spec.type.empty() && spec.type != "double" && spec.type != "string" &&
      spec.type != "bool")
    return BadRequest(
        "a path into JSON is indexed as double, string or bool, or as array<double> and so on");
  return OkStatus();
}

}  // namespace

StatusOr<PackSpec> PackSpec::Parse(const std::string& field, std::string_view index,
                                   std::string_view type) {
  PackSpec spec = {field};
  if (field.ends_with("\"]") || field.ends_with("']")) RETURN_IF_ERROR(ReadPathOf(spec));
  const size_t colon = index.find(':');
  if (!index.empty()) {
    ASSIGN_OR_RETURN(spec.kind, ParsePackKind(index.substr(0, colon)));
  }
  if (colon != std::string_view::npos) RETURN_IF_ERROR(ReadSetting(index.substr(colon + 1), spec));
  spec.casts_arrays = type.starts_with("array<") && type.ends_with('>');
  spec.type = spec.casts_arrays ? type.substr(6, type.size() - 7) : type;
  if (!spec.type.empty()) RETURN_IF_ERROR(ValueType::Parse(spec.type).status());
  RETURN_IF_ERROR(MatchKindAndType(spec));
  return spec;
}

Status PackSpec::Complete(const Table& table, std::optional<FieldType> known) {
  const StatusOr<uint32_t> column = table.Find(whole_object().empty() ? field : root);
  const auto is_inside = [&](const auto& other) { return other.name.starts_with(field + "."); };
  const bool has_objects = std::any_of(table.fields().begin(), table.fields().end(), is_inside);
  if (!column.ok() && type.empty() && has_objects)
    return BadRequest("field ", Quoted(field),
                      " holds objects; name a path into it, or give json as the `type`");
  // In a split, a GeoJSON object is flattened as any other.
  if (!column.ok() && !(takes_json() && has_objects)) return column.status();
  const TypeEvidence evidence = column.ok() ? table.fields()[*column].evidence : TypeEvidence();
  const FieldType inferred = known.value_or(evidence.Infer());
  if (DefaultValueType(inferred).empty())
    return BadRequest("field ", Quoted(field), ": no pack holds values of type ", Name(inferred));
  if (type.empty() && is_path) {
    if (evidence.is_mixed(inferred))
      return BadRequest("field ", Quoted(field),
                        " has values of several types; choose one as the `type`");
    casts_arrays = evidence.arity() == Field::kArrays;
  }
  if (type.empty()) type = is_path ? DefaultCast(inferred) : DefaultValueType(inferred);
  if (known && kind != PackKind::kRTree && value_type().size == 0 &&
      IsString(*known) != IsString(value_type().field_type))
    return BadRequest("field ", Quoted(field), " has type ", Name(*known),
                      ", and its index needs strings");
  RETURN_IF_ERROR(MatchKindAndType(*this));
  if (tokenizer.empty()) tokenizer = evidence.Tokenizer();

  const bool keys_give_values =
      !kind || kind == PackKind::kSort || kind == PackKind::kBitmap || kind == PackKind::kHybrid;
  keeps_values = !keys_give_values || takes_json() || evidence.arity() != Field::kScalars ||
                 evidence.is_mixed(value_type().field_type);
  is_in_split = known.has_value();
  if (!takes_json() && !is_in_split && column.ok()) {
    const std::string& nested = table.fields()[*column].key_path;
    key_path = nested.empty() ? field : nested;
  }
  return OkStatus();
}

ValueType PackSpec::value_type() const { return ValueType::Parse(type).value_or(ValueType()); }

}  // namespace packseek
