#include "format/tantivy/json_paths.h"

#include <algorithm>

#include "base/json_text.h"
#include "types/key.h"

namespace packseek::tantivy {
namespace {

Value AsIndexed(Value value) {
  if (value.type == FieldType::kFloat) return value.WholeAsInteger();
  const auto nanos = value.type == FieldType::kKeyword ? ParseRfc3339(value.key) : std::nullopt;
  if (!nanos || *nanos < INT64_MIN || *nanos > INT64_MAX) return value;
  return Value::OfCode(FieldType::kDate, IntCode(static_cast<int64_t>(*nanos)));
}

void Walk(std::string_view json, bool expands_dots, const LeafVisitor& visit, std::string& path,
          bool is_top, int depth) {
  const bool is_object = json.starts_with('{');
  if (!is_object && !json.starts_with('[')) {
    if (std::optional<Value> value = Value::FromJson(json))
      visit(path, AsIndexed(*std::move(value)));
    return;
  }
  const size_t size = path.size();
  for (const JsonPart& part : PartsOf(json)) {
    // A NUL would end the path.
    if (depth == kMostJsonNesting || part.name.find('\0') != std::string::npos) continue;
    if (is_object) ExtendPath(part.name, is_top, expands_dots, path);
    Walk(part.value, expands_dots, visit, path, is_top && !is_object, depth + 1);
    path.resize(size);
  }
}

}  // namespace

std::string JsonTermPrefix(std::string_view path, FieldType type) {
  return std::string(path) + '\0' + Trait<&TypeTraits::json_letter>(type);
}

bool IsJsonToken(std::string_view term) {
  return term.substr(term.find('\0') + 1)
      .starts_with(Trait<&TypeTraits::json_letter>(FieldType::kText));
}

std::string JsonColumnName(std::string_view field, std::string_view path) {
  std::string name(field);
  return path.empty() ? name : name.append(1, kPathSeparator).append(path);
}

void ExtendPath(std::string_view key, bool is_top, bool expands_dots, std::string& path) {
  if (!is_top) path += kPathSeparator;
  for (const char c : key) path += expands_dots && c == '.' ? kPathSeparator : c;
}

void ForEachLeaf(std::string_view json, bool expands_dots, const LeafVisitor& visit) {
  std::string path;
  Walk(json, expands_dots, visit, path, /*is_top=*/true, 0);
}

}  // namespace packseek::tantivy
