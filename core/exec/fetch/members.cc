#include "exec/fetch/members.h"

#include <optional>

#include "base/json_text.h"
#include "types/field.h"

namespace packseek {
namespace {

// What is left of `path` inside the member `name`; empty if it is that member itself.
std::optional<std::string_view> Inside(std::string_view name, std::string_view path) {
  if (!path.starts_with(name)) return std::nullopt;
  path.remove_prefix(name.size());
  return path.empty() || path[0] == '.' ? std::optional(path) : std::nullopt;
}

// Here a path has a dot before each key. Empty if nothing is kept.
std::string Keep(std::string_view json, const std::vector<std::string_view>& paths, int depth) {
  const bool is_object = json.starts_with('{');
  std::string kept = is_object ? "{" : "[";
  for (const JsonPart& part : depth < kMostJsonNesting ? PartsOf(json) : std::vector<JsonPart>()) {
    std::vector<std::string_view> inner;
    bool is_whole = false;
    for (const std::string_view path : paths) {
      const auto rest = is_object ? Inside("." + part.name, path) : path;
      if (rest) is_whole |= inner.emplace_back(*rest).empty();
    }
    if (inner.empty()) continue;
    const std::string value =
        is_whole ? std::string(part.value) : Keep(part.value, inner, depth + 1);
    if (value.empty()) continue;
    is_object ? StartMember(part.name, kept) : Separate(kept);
    kept += value;
  }
  return kept.size() == 1 ? "" : kept + (is_object ? '}' : ']');
}

void AddStrings(std::string_view json, std::string_view path, int depth,
                std::vector<std::string>& strings) {
  if (path.empty() && json.starts_with('"')) strings.push_back(Unquote(json));
  for (const JsonPart& part : depth < kMostJsonNesting ? PartsOf(json) : std::vector<JsonPart>()) {
    const auto rest = json.starts_with('{') ? Inside("." + part.name, path) : path;
    if (rest) AddStrings(part.value, *rest, depth + 1, strings);
  }
}

std::string_view Follow(std::string_view json, std::string_view path) {
  if (path.empty() || !json.starts_with('{')) return path.empty() ? json : "";
  for (const JsonPart& part : PartsOf(json)) {
    const std::optional<std::string_view> rest = Inside("." + part.name, path);
    const std::string_view found = rest ? Follow(part.value, *rest) : "";
    if (!found.empty()) return found;
  }
  return "";
}

}  // namespace

std::string_view MemberAt(std::string_view document, std::string_view name) {
  return Follow(document, "." + WithoutEscapes(name));
}

std::string_view MemberAt(std::string_view document, std::string_view root,
                          std::span<const std::string> keys) {
  std::string flattened = root.empty() ? "" : WithoutEscapes(root) + ".";
  std::string_view json = root.empty() ? "" : MemberAt(document, root);
  for (;; keys = keys.subspan(1)) {
    for (const std::string& key : keys) json = MemberNamed(json, key);
    if (!json.empty() || keys.empty()) return json;
    json = MemberNamed(document, flattened += keys.front());
    flattened += '.';
  }
}

std::string_view MemberNamed(std::string_view object, std::string_view key) {
  for (const JsonPart& part : PartsOf(object.starts_with('{') ? object : "")) {
    if (part.name == key) return part.value;
  }
  return "";
}

std::string KeepMembers(std::string_view document, std::span<const std::string> names) {
  std::vector<std::string> paths;
  for (const std::string& name : names) paths.push_back("." + WithoutEscapes(name));
  const std::string kept = Keep(document, {paths.begin(), paths.end()}, 0);
  return kept.empty() ? "{}" : kept;
}

std::vector<std::string> StringsAt(std::string_view document, std::string_view name) {
  std::vector<std::string> strings;
  AddStrings(document, "." + WithoutEscapes(name), 0, strings);
  return strings;
}

}  // namespace packseek
