#include "build/input/json_table.h"

#include <algorithm>
#include <set>
#include <utility>

#include <absl/container/flat_hash_map.h>

#include "base/json.h"
#include "base/json_text.h"
#include "build/input/column_names.h"

namespace packseek {
namespace {

std::string_view WithoutQuotes(std::string_view key) { return key.substr(1, key.size() - 2); }

void AppendRawMember(std::string_view key, std::string_view value, std::string& row) {
  Separate(row);
  ((row += key) += ':') += value;
}

// `name` as JSON, after as many underscores as keep it from being one of `keys`.
template <typename Keys>
std::string KeyBeside(const Keys& keys, std::string name) {
  while (std::find(keys.begin(), keys.end(), Cat("\"", name, "\"")) != keys.end())
    name.insert(0, "_");
  return Cat("\"", name, "\"");
}

// A column is named by a scalar, or described by an object. None if `list` has anything else.
std::vector<std::string> NamesInList(std::string_view list) {
  std::vector<std::string> names;
  for (const RawPart& item : FirstParts(list.starts_with('[') ? list : "")) {
    std::string_view name = item.value;
    if (name.starts_with('{')) {
      const std::vector<RawPart> members = FirstParts(name);
      name = "";
      for (const std::string_view key : {"name", "id", "text", "label"}) {
        if (name.empty()) name = ValueNamed(members, key);
      }
    }
    if (name.empty()) return {};
    names.push_back(name.starts_with('"') ? Unquote(name) : std::string(name));
  }
  return names;
}

bool CountsFromZero(std::string_view list) {
  PartCursor items(list);
  for (uint64_t position = 0; const std::optional<RawPart> item = items.Next(); ++position) {
    if (item->value != Cat(position)) return false;
  }
  return true;
}

}  // namespace

JsonTable::JsonTable(const Options& options) : options_(options) {}

Status JsonTable::AddItem(uint64_t line, std::string value, RecordSink& sink) {
  if (items_ == Items::kUnknown)
    items_ = value.starts_with('[') && !options_.is_geojson ? Items::kArrays : Items::kObjects;
  if (items_ == Items::kObjects) return AddObject(line, value, sink);
  const bool is_full = Hold({line, "", std::move(value)});
  return is_full || are_items_named_ ? ReleaseArrays(sink) : OkStatus();
}

Status JsonTable::AddMember(uint64_t line, std::string key, std::string value, RecordSink& sink) {
  constexpr size_t kEnoughMembers = 10'000;
  const bool is_full =
      Hold({line, std::move(key), std::move(value)}) || held_.size() >= kEnoughMembers;
  if (!orient_ && is_full && held_.size() > 1) ChooseOrient(sink);
  return orient_ == Orient::kRows ? ReleaseKeyed(sink) : OkStatus();
}

Status JsonTable::EndParts(uint64_t line, bool is_object, RecordSink& sink) {
  if (!is_object || (held_.empty() && orient_ != Orient::kFields)) return OkStatus();
  if (!orient_) ChooseOrient(sink);
  if (orient_ == Orient::kFields) return ReleaseFields(line, sink);
  return orient_ == Orient::kRows ? ReleaseKeyed(sink) : ReleaseColumns(sink);
}

void JsonTable::AddNeighbour(std::string name, std::string value) {
  neighbours_.push_back({std::move(name), std::move(value)});
}

Status JsonTable::EndTable(std::vector<std::string>& unused, RecordSink& sink) {
  RETURN_IF_ERROR(ReleaseArrays(sink));
  for (Neighbour& neighbour : std::exchange(neighbours_, {})) {
    const bool says_nothing = neighbour.name == "index" && neighbour.value.starts_with('[') &&
                              CountsFromZero(neighbour.value);
    if (!neighbour.is_used && !says_nothing) unused.push_back(std::move(neighbour.name));
  }
  are_items_named_ = false;
  return OkStatus();
}

Status JsonTable::AddObject(uint64_t line, std::string_view object, RecordSink& sink) {
  if (!object.starts_with('{')) {
    const bool has_rows = object.starts_with("[{");
    return sink.Reject(
        line,
        Cat("expected a JSON object, found ", Quoted(object),
            has_rows ? "; if that holds the rows, give --rows its place, counted from 0" : ""),
        object);
  }
  if (!std::exchange(has_rows_, true) && options_.is_wrapped)
    options_.is_geojson |= IsFeature(object);
  if (!options_.is_geojson) return sink.AddRecord(line, object);
  const std::optional<std::string> row = features_.RowOf(object, sink);
  return row ? sink.AddRecord(line, *row) : sink.Reject(line, "expected a GeoJSON feature", object);
}

// Returns whether enough is held to decide by.
bool JsonTable::Hold(Part part) {
  held_bytes_ = (held_.empty() ? 0 : held_bytes_) + sizeof part + part.value.size();
  held_.push_back(std::move(part));
  return held_bytes_ > kLongestLine;
}

// A row of distinct words above a column of numbers, as the US Census Bureau's API gives.
bool JsonTable::HeldStartWithHeader() const {
  const std::vector<RawPart> first = FirstParts(held_[0].value);
  const auto is_word = [](std::string_view value) {
    return value.starts_with('"') && KindOfCell(WithoutQuotes(value)) == CellKind::kWord;
  };
  std::set<std::string_view> words;
  for (const RawPart& item : first) {
    if (is_word(item.value)) words.insert(item.value);
  }
  if (words.size() < first.size() || held_.size() < 2) return false;
  const std::vector<RawPart> second = FirstParts(held_[1].value);
  return std::any_of(second.begin(), second.end(), [&](const RawPart& item) {
    return !is_word(item.value) && item.value != "null";
  });
}

void JsonTable::NameItems(RecordSink& sink) {
  std::vector<std::string> names;
  std::string source;
  labels_.reset();
  for (Neighbour& neighbour : neighbours_) {
    if (neighbour.name == "index" || !names.empty()) continue;
    names = NamesInList(neighbour.value);
    neighbour.is_used = !names.empty();
    if (neighbour.is_used) source = Quoted(neighbour.name);
  }
  if (names.empty() && options_.has_header.value_or(HeldStartWithHeader())) {
    names = NamesInList(held_[0].value);
    source = "the first of them, which --no-header makes a row";
    if (!names.empty()) held_.erase(held_.begin());
  }
  if (!std::exchange(has_noted_names_, true)) {
    sink.Note(names.empty() ? "the rows are arrays, whose items were named column_1 and so on; "
                              "--header-line 1 takes names from the first"
                            : Cat("the rows are arrays, whose items were named by ", source));
  }
  names_.clear();
  for (const std::string& name : DistinctNames(names))
    AppendJsonString(name, names_.emplace_back());
  for (Neighbour& neighbour : neighbours_) {
    if (neighbour.name != "index" || !neighbour.value.starts_with('[')) continue;
    neighbour.is_used = true;
    index_ = std::move(neighbour.value);
    key_name_ = KeyBeside(names_, "index");
    if (!CountsFromZero(index_)) labels_.emplace(index_);
  }
  are_items_named_ = true;
}

Status JsonTable::ReleaseArrays(RecordSink& sink) {
  if (held_.empty()) return OkStatus();
  if (!are_items_named_) NameItems(sink);
  for (const Part& array : std::exchange(held_, {})) RETURN_IF_ERROR(AddArray(array, sink));
  return OkStatus();
}

Status JsonTable::AddArray(const Part& array, RecordSink& sink) {
  std::string row = "{";
  if (const std::optional<RawPart> label = labels_ ? labels_->Next() : std::nullopt)
    AppendRawMember(key_name_, label->value, row);
  const std::vector<RawPart> items = FirstParts(array.value);
  // Its commas are checked here, and its values with the row.
  size_t size = std::max<size_t>(items.size(), 1) + 1;
  for (const RawPart& item : items) size += item.value.size();
  if (!array.value.starts_with('[') || !array.value.ends_with(']') || size != array.value.size())
    return sink.Reject(array.line, Cat("expected a JSON array, found ", Quoted(array.value)),
                       array.value);
  if (items.size() > kMostFields)
    return sink.Reject(array.line, Cat("there are more than ", kMostFields, " fields"),
                       array.value);
  for (size_t i = 0; i < items.size(); ++i) {
    if (i == names_.size()) names_.push_back(KeyBeside(names_, Cat("column_", i + 1)));
    AppendRawMember(names_[i], items[i].value, row);
  }
  return sink.AddRecord(array.line, row += '}');
}

void JsonTable::ChooseOrient(RecordSink& sink) {
  std::vector<RawPart> members;
  for (const Part& part : held_) members.push_back({part.key, part.value});
  orient_ = options_.is_keyed ? Orient::kRows : GuessOrient(members);
  if (orient_ == Orient::kColumns)
    sink.Note("each member was read as a column; end --rows with * if each is a row");
  if (orient_ != Orient::kRows) return;

  std::set<std::string_view> fields;
  are_keys_numbers_ = are_keys_positions_ = true;
  for (size_t i = 0; i < members.size(); ++i) {
    const std::string_view value = members[i].value;
    const std::string_view row =
        value.starts_with('[') ? PartCursor(value).Next().value_or(RawPart()).value : value;
    for (const RawPart& field : FirstParts(row)) fields.insert(field.key);
    are_keys_numbers_ &= IsIndexKey(members[i].key);
    are_keys_positions_ &= WithoutQuotes(members[i].key) == Cat(i) && value.starts_with('{');
  }
  key_name_ = KeyBeside(fields, "key");
  sink.Note(are_keys_positions_
                ? "each member was read as a row, whose number is its key"
                : Cat("each member was read as a row, with its key in ", key_name_));
}

Status JsonTable::ReleaseKeyed(RecordSink& sink) {
  for (const Part& member : std::exchange(held_, {})) {
    are_keys_positions_ &= WithoutQuotes(member.key) == Cat(position_++);
    const bool is_number = are_keys_numbers_ && IsIndexKey(member.key);
    std::string start = "{";
    if (!are_keys_positions_)
      AppendRawMember(key_name_, is_number ? WithoutQuotes(member.key) : member.key, start);
    const bool is_group =
        PartCursor(member.value).Next().value_or(RawPart()).value.starts_with('{') &&
        member.value.starts_with('[');
    for (const RawPart& item :
         is_group ? FirstParts(member.value) : std::vector<RawPart>{{"", member.value}}) {
      std::string row = start;
      if (!item.value.starts_with('{')) {
        AppendRawMember(R"("value")", item.value, row);
        row += '}';
      } else {
        if (item.value != "{}") Separate(row);
        row += item.value.substr(1);
      }
      RETURN_IF_ERROR(sink.AddRecord(member.line, row));
    }
  }
  return OkStatus();
}

Status JsonTable::ReleaseColumns(RecordSink& sink) {
  const std::vector<Part> columns = std::exchange(held_, {});
  std::vector<std::string_view> names;
  std::vector<std::string_view> labels;  // Of each row; empty where the columns are arrays.
  std::vector<std::string> rows;
  absl::flat_hash_map<std::string_view, size_t> places;  // Made when a column has another order.
  for (const Part& column : columns) {
    names.push_back(column.key);
    if (column.value[0] != columns[0].value[0] ||
        (column.value[0] != '{' && column.value[0] != '['))
      return BadLine(column.line, "the member ", column.key,
                     " is not a column like those before it");
    PartCursor cells(column.value);
    size_t size = 1;
    for (size_t i = 0; const std::optional<RawPart> cell = cells.Next(); ++i) {
      size += cell->key.size() + cell->value.size() + (cell->key.empty() ? 1 : 2);
      size_t row = i;
      if (!cell->key.empty() && &column != columns.data() &&
          (i >= labels.size() || labels[i] != cell->key)) {
        for (size_t known = places.size(); known < labels.size(); ++known)
          places.emplace(labels[known], known);
        row = places.try_emplace(cell->key, rows.size()).first->second;
      }
      if (row == rows.size()) {
        rows.emplace_back();
        labels.push_back(cell->key);
      }
      AppendRawMember(column.key, cell->value, rows[row]);
    }
    if (std::max<size_t>(size, 2) != column.value.size())
      return BadLine(column.line, "not valid JSON: a comma or a colon is missing or misplaced");
  }

  bool are_positions = true;
  for (size_t i = 0; i < labels.size(); ++i)
    are_positions &= labels[i].empty() || labels[i] == Cat("\"", i, "\"");
  const bool are_numbers = std::all_of(labels.begin(), labels.end(), IsIndexKey);
  const std::string index = KeyBeside(names, "index");
  for (size_t i = 0; i < rows.size(); ++i) {
    std::string row = "{";
    if (!are_positions)
      AppendRawMember(index, are_numbers ? WithoutQuotes(labels[i]) : labels[i], row);
    // Its members each follow a comma.
    const std::string members = std::move(rows[i]);
    row.append(members, are_positions ? 1 : 0);
    RETURN_IF_ERROR(sink.AddRecord(columns[0].line, row += '}'));
  }
  return OkStatus();
}

Status JsonTable::ReleaseFields(uint64_t line, RecordSink& sink) {
  std::string row = "{";
  for (const Part& member : std::exchange(held_, {}))
    AppendRawMember(member.key, member.value, row);
  return AddObject(line, row += '}', sink);
}

}  // namespace packseek
