#include "build/input/json_wrapper.h"

#include <algorithm>
#include <map>
#include <set>
#include <tuple>
#include <utility>

#include <absl/strings/ascii.h>

#include "base/json_text.h"
#include "types/field.h"

namespace packseek {
namespace {

// So many parts of an object or an array show what the rest are like.
constexpr size_t kTellingParts = 200;

// `names` has a space on each side of each.
bool IsAmongNames(std::string name, std::string_view names) {
  absl::AsciiStrToLower(&name);
  return names.find(" " + name + " ") != std::string_view::npos;
}

bool NamesRows(const std::string& name) {
  return IsAmongNames(name, " data records results result rows value hits docs ");
}

// A document, such as an order, may have these too.
bool MayNameRows(const std::string& name) {
  return NamesRows(name) || IsAmongNames(name, " items entries values features list ");
}

bool HasDigit(std::string_view text) {
  return std::any_of(text.begin(), text.end(), [](char c) { return absl::ascii_isdigit(c); });
}

// A number or a date.
bool IsLabelKey(std::string_view key) {
  return HasDigit(key) && key.find_first_not_of("\"0123456789-+.:/\\ TZ") == std::string_view::npos;
}

// The JSON types among some values, other than null.
class JsonKinds {
 public:
  void Add(std::string_view value) {
    const size_t kind = std::string_view("n{[\"tf").find(value.front());
    if (kind != 0) bits_ |= 1U << (kind == 5 ? 4 : std::min<size_t>(kind, 5));
  }
  bool are_mixed() const { return (bits_ & (bits_ - 1)) != 0; }
  bool are_objects() const { return bits_ == 2; }

 private:
  unsigned bits_ = 0;
};

std::vector<std::string_view> KeysOfObject(std::string_view object) {
  std::vector<std::string_view> keys;
  for (const RawPart& member : FirstParts(object, kTellingParts)) keys.push_back(member.key);
  return keys;
}

std::string_view FirstItemOf(std::string_view array) {
  return PartCursor(array).Next().value_or(RawPart()).value;
}

Orient OrientOfArrays(const std::vector<RawPart>& members) {
  if (members.size() < 2 && !members[0].is_cut) return Orient::kFields;
  const auto starts_with_object = [](const RawPart& member) {
    return FirstItemOf(member.value).starts_with('{');
  };
  if (starts_with_object(members[0])) {
    const std::vector<std::string_view> keys = KeysOfObject(FirstItemOf(members[0].value));
    const auto is_alike = [&](const RawPart& member) {
      const std::string_view first = FirstItemOf(member.value);
      return first.empty() || member.is_cut || KeysOfObject(first) == keys;
    };
    const bool are_groups = members.size() > 1 && !members[1].is_cut &&
                            !FirstItemOf(members[1].value).empty() &&
                            std::all_of(members.begin(), members.end(), is_alike);
    return are_groups ? Orient::kRows : Orient::kFields;
  }
  std::set<size_t> lengths;
  for (const RawPart& member : members) {
    // These are the rows, and the others describe them.
    if (FirstItemOf(member.value).starts_with('[') && MayNameRows(Unquote(member.key)))
      return Orient::kFields;
    if (starts_with_object(member) && MayNameRows(Unquote(member.key))) return Orient::kFields;
    size_t length = 0;
    for (PartCursor items(member.value); !member.is_cut && items.Next();) ++length;
    if (!member.is_cut) lengths.insert(length);
  }
  const bool is_bare_table = members.size() == 1 && FirstItemOf(members[0].value).starts_with('[');
  return lengths.size() <= 1 && !lengths.contains(0) && !lengths.contains(1) && !is_bare_table
             ? Orient::kColumns
             : Orient::kFields;
}

// What the objects inside an object have in common.
struct ObjectGrid {
  explicit ObjectGrid(const std::vector<RawPart>& members) {
    const std::vector<std::string_view> first_keys = KeysOfObject(members[0].value);
    for (const RawPart& member : members) {
      JsonKinds kinds;
      std::vector<std::string_view> keys;
      for (const RawPart& cell : FirstParts(member.value, kTellingParts)) {
        keys.push_back(cell.key);
        kinds.Add(cell.value);
        all_kinds.Add(cell.value);
        by_key[cell.key].Add(cell.value);
        inner_are_labels &= IsLabelKey(cell.key);
      }
      cells += keys.size();
      mixed_members += kinds.are_mixed() ? 1 : 0;
      is_regular &= keys == first_keys || member.is_cut;
      outer_are_labels &= IsLabelKey(member.key);
      outer_are_ids &= HasDigit(member.key);
    }
    for (const auto& key : by_key) mixed_keys += key.second.are_mixed() ? 1 : 0;
  }

  std::map<std::string_view, JsonKinds> by_key;
  JsonKinds all_kinds;
  size_t cells = 0;
  size_t mixed_members = 0;
  size_t mixed_keys = 0;
  bool is_regular = true;
  bool inner_are_labels = true;
  bool outer_are_labels = true;
  bool outer_are_ids = true;
};

Orient OrientOfObjects(const std::vector<RawPart>& members) {
  const ObjectGrid grid(members);
  if (grid.cells == 0) return Orient::kFields;
  const bool are_few = members.size() < kTellingParts;
  if (grid.inner_are_labels && !grid.outer_are_labels && are_few) {
    // Otherwise each member is a table of its own.
    if (grid.all_kinds.are_objects()) return Orient::kFields;
    if (grid.is_regular) return Orient::kColumns;
  }
  if (members.size() == 1) return grid.outer_are_labels ? Orient::kRows : Orient::kFields;
  const auto names_rows = [](const RawPart& member) { return NamesRows(Unquote(member.key)); };
  if (members.size() <= 4 && std::any_of(members.begin(), members.end(), names_rows))
    return Orient::kFields;
  // The values of a column are of one type, and a table is mostly longer than it is wide.
  if (grid.is_regular && are_few && !(grid.outer_are_ids && !grid.inner_are_labels)) {
    if (grid.mixed_members == 0 && grid.mixed_keys > 0) return Orient::kColumns;
    const bool is_wide = grid.inner_are_labels ? grid.by_key.size() > members.size()
                                               : grid.by_key.size() == kTellingParts;
    if (grid.mixed_members == 0 && is_wide) return Orient::kColumns;
  }
  const bool share_keys = 2 * grid.cells >= 3 * grid.by_key.size();
  return share_keys || grid.outer_are_ids ? Orient::kRows : Orient::kFields;
}

// A place that could hold the rows.
struct RowsCandidate {
  auto rank() const { return std::tuple(row_count > 0, is_named, size); }

  RowsPath path;
  bool is_named = false;
  size_t size = 0;
  size_t row_count = 0;  // Up to kTellingParts.
  bool is_array = false;
};

size_t CountRowsIn(const std::vector<RawPart>& members, Orient orient) {
  return orient == Orient::kRows ? members.size()
                                 : FirstParts(members[0].value, kTellingParts).size();
}

void FindCandidates(const std::vector<RawPart>& members, RowsPath& path,
                    std::vector<RowsCandidate>& found) {
  constexpr size_t kLongestPath = 5;
  const bool has_names = std::any_of(members.begin(), members.end(), [](const RawPart& member) {
    return member.value.starts_with('[') && NamesColumns(Unquote(member.key));
  });
  for (const RawPart& member : members) {
    const std::vector<RawPart> parts = FirstParts(member.value, kTellingParts);
    path.push_back(Unquote(member.key));
    RowsCandidate candidate = {path, MayNameRows(path.back()), member.value.size(), parts.size()};
    if (member.value.starts_with('[')) {
      candidate.is_array = true;
      const bool holds_rows =
          parts.empty() ? candidate.is_named
                        : parts[0].value.starts_with('{') || (parts[0].value.starts_with('[') &&
                                                              (has_names || candidate.is_named));
      if (holds_rows && !NamesColumns(path.back())) found.push_back(std::move(candidate));
    } else if (const Orient orient = GuessOrient(parts); orient != Orient::kFields) {
      candidate.row_count = CountRowsIn(parts, orient);
      found.push_back(std::move(candidate));
    } else if (path.size() < kLongestPath) {
      FindCandidates(parts, path, found);
    }
    path.pop_back();
  }
}

bool HasScalarNamed(const std::vector<RawPart>& members, std::string_view names) {
  return std::any_of(members.begin(), members.end(), [&](const RawPart& member) {
    return !member.value.starts_with('{') && !member.value.starts_with('[') &&
           IsAmongNames(Unquote(member.key), names);
  });
}

}  // namespace

RowsPath ParseRowsPath(std::string_view text) {
  if (text.starts_with("$.") || text.starts_with("$[") || text == "$") text.remove_prefix(1);
  std::string dotted;
  while (!text.empty()) {
    const size_t close = text.starts_with('[') ? text.find_first_not_of("0123456789*", 1) : 0;
    if (close == 0 || close == std::string_view::npos || text[close] != ']') {
      dotted += text.front();
      text.remove_prefix(1);
      continue;
    }
    // Every item of an array on the way is taken anyway.
    const std::string_view index = text.substr(1, close - 1);
    if (!index.empty() && index != kEveryMember)
      (dotted += dotted.ends_with('.') ? "" : ".") += index;
    text.remove_prefix(close + 1);
  }
  if (dotted.starts_with('.')) dotted.erase(0, 1);
  return dotted.empty() ? RowsPath() : SplitPath(dotted);
}

std::string SpellRowsPath(const RowsPath& path) {
  std::string text;
  for (const std::string& key : path) (text += text.empty() ? "" : ".") += EscapeDots(key);
  return text;
}

Orient GuessOrient(const std::vector<RawPart>& members) {
  std::vector<RawPart> telling;
  JsonKinds kinds;
  for (size_t i = 0; i < std::min(members.size(), kTellingParts); ++i) {
    kinds.Add(members[i].value);
    if (members[i].value != "null") telling.push_back(members[i]);
  }
  if (telling.empty() || kinds.are_mixed()) return Orient::kFields;
  if (kinds.are_objects()) return OrientOfObjects(telling);
  return telling.size() == std::min(members.size(), kTellingParts) &&
                 telling[0].value.starts_with('[')
             ? OrientOfArrays(telling)
             : Orient::kFields;
}

bool NamesColumns(std::string_view name) {
  return IsAmongNames(std::string(name),
                      " columns column_names columnnames cols fields header headers ");
}

bool IsIndexKey(std::string_view quoted_key) {
  constexpr size_t kMostDigits = 18;
  if (quoted_key.size() < 3 || quoted_key.size() > kMostDigits + 2) return false;
  const std::string_view digits = quoted_key.substr(1, quoted_key.size() - 2);
  return digits.find_first_not_of("0123456789") == std::string_view::npos &&
         (digits[0] != '0' || digits.size() == 1);
}

std::optional<RowsPath> GuessRowsPath(std::string_view object, WrapperDoubts doubts) {
  constexpr size_t kConvincingRows = 10;
  constexpr size_t kLongestPreamble = 2000;
  const bool is_doubted = doubts.may_be_a_line || doubts.is_one_of_many;
  const std::vector<RawPart> members = FirstParts(object, kTellingParts);
  // The index of pandas' "split" form may be longer than all that is looked at.
  if (members.size() == 2 && members[1].is_cut && members[0].key == R"("columns")" &&
      members[1].key == R"("index")")
    return RowsPath{"data"};

  if (const Orient orient = GuessOrient(members); orient != Orient::kFields) {
    const std::string_view inner_key = PartCursor(members[0].value).Next().value_or(RawPart()).key;
    const bool has_ids = HasDigit(orient == Orient::kRows ? members[0].key : inner_key);
    if (!is_doubted || CountRowsIn(members, orient) >= (has_ids ? 2 : kConvincingRows))
      return RowsPath();
  }

  std::vector<RowsCandidate> candidates;
  RowsPath path;
  FindCandidates(members, path, candidates);
  const auto best = std::max_element(
      candidates.begin(), candidates.end(),
      [](const RowsCandidate& a, const RowsCandidate& b) { return a.rank() < b.rank(); });
  if (best == candidates.end()) return std::nullopt;
  const bool has_id = HasScalarNamed(members, " id _id uuid ");
  const bool has_title = HasScalarNamed(members, " name title slug ");
  // An empty array in a document says little.
  if (best->row_count == 0 && (has_id || has_title)) return std::nullopt;
  if (best->is_array && NamesRows(best->path.back())) return best->path;

  size_t table_bytes = 0;
  for (const RowsCandidate& candidate : candidates) table_bytes += candidate.size;
  const size_t other_bytes = object.size() - table_bytes;
  const bool is_alone = members.size() == 1 && best->path.size() == 1;
  const bool is_bulk = table_bytes >= other_bytes || is_alone;
  const bool is_minor = other_bytes > std::max(3 * table_bytes, kLongestPreamble);
  if (is_minor && !best->is_named) return std::nullopt;
  if (doubts.is_one_of_many && (has_id || has_title || !(best->is_named || is_bulk)))
    return std::nullopt;

  size_t fewest_rows = best->is_named || is_bulk ? 0 : 2;
  if (!best->is_named && (doubts.may_be_a_line || (doubts.is_one_of_many && !is_alone)))
    fewest_rows = best->is_array && is_bulk ? 2 : kConvincingRows;
  if (has_id || (has_title && !is_bulk)) fewest_rows = kConvincingRows;
  if (best->row_count < fewest_rows) return std::nullopt;
  return best->path;
}

}  // namespace packseek
