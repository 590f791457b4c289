#include "format/tantivy/stored_value.h"

#include "base/codec/coding.h"
#include "base/json.h"
#include "base/json_text.h"
#include "types/date.h"
#include "types/ip.h"
#include "types/key.h"

namespace packseek::tantivy {
namespace {

enum Type : uint8_t {
  kText = 0,
  kUint = 1,
  kInt = 2,
  kFacet = 3,
  kBytes = 4,
  kDate = 5,
  kFloat = 6,
  kTokenized = 7,  // A text with its tokens, as JSON.
  kJsonText = 8,   // How format 5 stores an object.
  kBool = 9,
  kIp = 10,
  kNull = 11,
  kArray = 12,
  kObject = 13,
};

// No length comes before it.
std::string_view TakeJsonText(Decoder& in) {
  const std::string_view text = FirstValueOf(in.rest());
  in.Require(Json::Parse(text).is_object());
  return in.Take(text.size());
}

// Steps over one value, checking its form.
void Skip(Decoder& in, int depth) {
  switch (const uint8_t type = in.U8()) {
    case kText:
    case kFacet:
    case kBytes: in.Take(in.VInt()); break;
    case kUint:
    case kInt:
    case kDate:
    case kFloat: in.Take(8); break;
    case kBool: in.Take(1); break;
    case kIp: in.Take(kIpSize); break;
    case kNull: break;
    case kJsonText: TakeJsonText(in); break;
    case kTokenized:
      in.Require(in.U8() == 0);
      in.Take(in.VInt());
      break;
    case kArray:
    case kObject: {
      const size_t count = in.Count(in.VInt());
      in.Require(depth < kMostJsonNesting && (type == kArray || count % 2 == 0));
      for (size_t i = 0; i < count && in.ok(); ++i) {
        in.Require(type == kArray || i % 2 == 1 || in.rest().starts_with(char{kText}));
        Skip(in, depth + 1);
      }
      break;
    }
    default: in.Require(false);
  }
}

int64_t ReadNanos(Decoder& in, uint32_t store_version) {
  return static_cast<int64_t>(in.U64() * (store_version == 1 ? kNanosPerMicro : 1));
}

std::string Reversed(std::string_view bytes) { return {bytes.rbegin(), bytes.rend()}; }

// None, with nothing taken, unless `type` is that of a single value.
std::optional<Value> ReadScalar(uint8_t type, Decoder& in, uint32_t store_version) {
  const auto text = [&] { return std::string(in.Take(in.VInt())); };
  switch (type) {
    case kText: return Value{FieldType::kKeyword, text()};
    case kBytes: return Value{FieldType::kBytes, text()};
    case kIp: return Value{FieldType::kIp, Reversed(in.Take(kIpSize))};
    case kUint: return Value::OfCode(FieldType::kUint, in.U64());
    case kFloat: return Value::OfCode(FieldType::kFloat, in.U64());
    case kInt: return Value::OfCode(FieldType::kInt, in.U64() ^ kSignBit);
    case kBool: return Value::OfCode(FieldType::kBool, in.U8());
    case kDate: return Value::OfCode(FieldType::kDate, IntCode(ReadNanos(in, store_version)));
    case kFacet: return Value{FieldType::kKeyword, SpellFacet(text())};
    case kTokenized:
      in.U8();
      return Value{FieldType::kKeyword,
                   std::string(Json::Parse(text())["text"].String().value_or(""))};
    default: return std::nullopt;
  }
}

void AppendValue(Decoder& in, uint32_t store_version, std::string& out) {
  const uint8_t type = in.U8();
  if (type == kText) {
    AppendJsonString(in.Take(in.VInt()), out);
  } else if (const std::optional<Value> scalar = ReadScalar(type, in, store_version)) {
    out += scalar->ToJson();
  } else if (type == kArray || type == kObject) {
    out += type == kArray ? '[' : '{';
    for (uint64_t i = 0, count = in.VInt(); i < count; ++i) {
      if (i > 0) out += type == kObject && i % 2 == 1 ? ':' : ',';
      AppendValue(in, store_version, out);
    }
    out += type == kArray ? ']' : '}';
  } else {
    out += type == kJsonText ? TakeJsonText(in) : "null";
  }
}

void PutText(std::string& out, Type type, std::string_view text) {
  PutU8(out, type);
  PutVInt(out, text.size());
  out += text;
}

void PutCode(std::string& out, FieldType type, uint64_t code, Layout layout) {
  struct [[gnu::packed]] {
    Type type;
    uint64_t payload;
  } value = {kUint, code};
  switch (type) {
    case FieldType::kInt: value = {kInt, code ^ kSignBit}; break;
    case FieldType::kFloat: value.type = kFloat; break;
    case FieldType::kBool: value.type = kBool; break;
    case FieldType::kDate:
      value = {kDate, static_cast<uint64_t>(IntFromCode(code) / StoredDateUnit(layout))};
      break;
    default: break;
  }
  Put(out, value);
  if (type == FieldType::kBool) out.resize(out.size() - 7);
}

void PutValue(std::string& out, const Value& value, Layout layout) {
  if (HasCodes(value.type)) {
    PutCode(out, value.type, CodeOfKey(value.key), layout);
  } else if (value.type == FieldType::kIp) {
    PutU8(out, kIp);
    out += Reversed(value.key);
  } else {
    PutText(out, value.type == FieldType::kBytes ? kBytes : kText, value.key);
  }
}

// A string stays one, though it be spelled like a date.
void PutJson(std::string& out, std::string_view json) {
  const bool is_object = json.starts_with('{');
  if (is_object || json.starts_with('[')) {
    const std::vector<JsonPart> parts = PartsOf(json);
    PutU8(out, is_object ? kObject : kArray);
    PutVInt(out, parts.size() * (is_object ? 2 : 1));
    for (const JsonPart& part : parts) {
      if (is_object) PutText(out, kText, part.name);
      PutJson(out, part.value);
    }
  } else if (const std::optional<Value> value = Value::FromJson(json)) {
    PutValue(out, *value, Layout::kQuickwit08);  // The layouts differ only in dates.
  } else {
    PutU8(out, kNull);
  }
}

}  // namespace

std::optional<std::string_view> StoredValue::String() const {
  Decoder in(bytes);
  return in.U8() == kText ? std::optional(in.Take(in.VInt())) : std::nullopt;
}

std::optional<std::string> StoredValue::Key() const {
  Decoder in(bytes);
  const uint8_t type = in.U8();
  std::optional<Value> value = ReadScalar(type, in, store_version);
  return value ? std::optional(std::move(value->key)) : std::nullopt;
}

void StoredValue::AppendJson(std::string& out) const {
  Decoder in(bytes);
  AppendValue(in, store_version, out);
}

StatusOr<std::vector<StoredValue>> ParseDocument(std::string_view document,
                                                 uint32_t store_version) {
  Decoder in(document);
  std::vector<StoredValue> values(in.Count(in.VInt()));
  for (StoredValue& value : values) {
    value.field = in.U32();
    value.store_version = store_version;
    const std::string_view start = in.rest();
    Skip(in, 0);
    value.bytes = start.substr(0, start.size() - in.rest().size());
  }
  if (!in.ok()) return Damaged("a stored document has a value of no known form");
  return values;
}

std::string SpellFacet(std::string_view encoded) {
  std::string path = "/";
  for (const char c : encoded) {
    if (c == '/') path += '\\';
    path += c == '\0' ? '/' : c;
  }
  return path;
}

void PutStoredString(std::string& out, uint32_t field, std::string_view text) {
  PutU32(out, field);
  PutText(out, kText, text);
}

void PutStoredCode(std::string& out, uint32_t field, FieldType type, uint64_t code, Layout layout) {
  PutU32(out, field);
  PutCode(out, type, code, layout);
}

void PutStoredValue(std::string& out, uint32_t field, const Value& value, Layout layout) {
  PutU32(out, field);
  PutValue(out, value, layout);
}

void PutStoredJson(std::string& out, uint32_t field, std::string_view json) {
  PutU32(out, field);
  PutJson(out, json);
}

}  // namespace packseek::tantivy
