#include "index/split/document.h"

#include <algorithm>
#include <vector>

#include "base/json_text.h"
#include "format/quickwit/conventions.h"
#include "types/number.h"

namespace packseek {
namespace {

using tantivy::StoredValue;

struct Member {
  std::string_view verbatim;
  std::vector<const StoredValue*> values;
};

StatusOr<std::vector<Member>> GroupByField(std::span<const StoredValue> values,
                                           const tantivy::Meta& meta) {
  constexpr size_t kNotSeen = SIZE_MAX;
  std::vector<Member> members;
  std::vector<size_t> member_of_field(meta.fields.size(), kNotSeen);
  for (size_t i = 0; i < values.size(); ++i) {
    const StoredValue& value = values[i];
    if (value.field >= meta.fields.size())
      return Damaged("a document has a field outside the schema");
    if (meta.fields[value.field].name == kVerbatimField) {
      const std::string_view text = value.String().value_or("");
      const size_t quote = std::min(text.find('"'), text.size());
      const std::optional<uint32_t> replaced = ParseInteger<uint32_t>(text.substr(0, quote));
      if (!replaced || *replaced >= values.size() - i || quote == text.size()) {
        return Damaged("a document has a member that cannot be read");
      }
      members.push_back({text.substr(quote), {}});
      i += *replaced;
      continue;
    }
    if (member_of_field[value.field] == kNotSeen) {
      member_of_field[value.field] = members.size();
      members.emplace_back();
    }
    members[member_of_field[value.field]].values.push_back(&value);
  }
  return members;
}

std::string ValueOf(const Member& member, bool is_array) {
  is_array |= member.values.size() > 1;
  std::string json = is_array ? "[" : "";
  for (const StoredValue* item : member.values) {
    if (is_array) Separate(json);
    item->AppendJson(json);
  }
  return is_array ? json + ']' : json;
}

// An object being put together. A member is text until something goes inside it.
struct Node {
  void Put(std::span<const std::string> keys, std::string value) {
    for (JsonPart& part : PartsOf(json))
      members.push_back({std::move(part.name), std::string(part.value)});
    json.clear();
    auto member = std::find_if(members.begin(), members.end(),
                               [&](const Node& node) { return node.name == keys[0]; });
    if (member == members.end()) member = members.insert(member, {keys[0]});
    if (keys.size() == 1) {
      *member = {keys[0], std::move(value)};
    } else {
      member->Put(keys.subspan(1), std::move(value));
    }
  }

  void AppendTo(std::string& out) const {
    out += json.empty() ? "{" : json;
    for (const Node& member : members) {
      StartMember(member.name, out);
      member.AppendTo(out);
    }
    if (json.empty()) out += '}';
  }

  std::string name;
  std::string json;
  std::vector<Node> members;
};

std::string NestedJson(std::span<const Member> members, const Split& split) {
  constexpr size_t kMostKeys = 128;
  const std::vector<std::string>& arrays = split.settings().arrays;
  Node root;
  for (const bool takes_dynamic : {true, false}) {
    for (const Member& member : members) {
      const std::string& name = split.meta().fields[member.values.front()->field].name;
      if ((name == kDynamicField) != takes_dynamic) continue;
      std::string value = ValueOf(member, std::count(arrays.begin(), arrays.end(), name) > 0);
      std::vector<std::string> keys = SplitPath(name);
      if (keys.size() > kMostKeys) keys = {name};
      if (takes_dynamic && value.starts_with('{')) {
        root.json = std::move(value);
      } else {
        root.Put(keys, std::move(value));
      }
    }
  }
  std::string json;
  root.AppendTo(json);
  return json;
}

}  // namespace

StatusOr<std::string> DocumentToJson(std::span<const StoredValue> values, const Split& split) {
  const bool is_mapped =
      !split.IdOf(kVerbatimField) && (split.has_quickwit_schema() || split.IdOf(kDynamicField));
  if (is_mapped && split.has_quickwit_schema() && !values.empty() &&
      values[0].field == kPresenceFieldId) {
    return std::string(values[0].String().value_or("{}"));
  }
  ASSIGN_OR_RETURN(const std::vector<Member> members, GroupByField(values, split.meta()));
  if (is_mapped) return NestedJson(members, split);

  std::string json = "{";
  for (const Member& member : members) {
    if (member.values.empty()) {
      Separate(json);
      json += member.verbatim;
    } else {
      StartMember(split.meta().fields[member.values.front()->field].name, json);
      json += ValueOf(member, /*is_array=*/false);
    }
  }
  return json + '}';
}

}  // namespace packseek
