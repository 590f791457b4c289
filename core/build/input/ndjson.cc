#include "build/input/ndjson.h"

#include <algorithm>
#include <span>
#include <unordered_map>
#include <utility>

#include <absl/container/flat_hash_map.h>
#include <absl/strings/ascii.h>
#include <simdjson.h>

#include "base/json.h"
#include "base/json_text.h"
#include "build/input/open_objects.h"
#include "format/quickwit/conventions.h"
#include "format/quickwit/key_paths.h"

namespace packseek {
namespace {

namespace ondemand = simdjson::ondemand;

constexpr int kMostNesting = 100;
constexpr size_t kMostNameBytes = 4 << 20;
constexpr uint16_t kUnindexed = UINT16_MAX;

std::string_view Trimmed(std::string_view text) {
  while (!text.empty() && absl::ascii_isspace(text.back())) text.remove_suffix(1);
  while (!text.empty() && absl::ascii_isspace(text.front())) text.remove_prefix(1);
  return text;
}

// What starts like no value passes for a number, so that RawValue::OfToken can name it.
ondemand::json_type TypeOf(ondemand::value& value) {
  ondemand::json_type type{};
  return value.type().get(type) == simdjson::SUCCESS ? type : ondemand::json_type::number;
}

// As AppendJsonString, but quicker for the usual text, which is checked UTF-8 and needs no escapes.
void AppendCheckedString(std::string_view text, std::string& json) {
  for (const char c : text) {
    if (static_cast<unsigned char>(c) < ' ' || c == '"' || c == '\\')
      return AppendJsonString(text, json);
  }
  ((json += '"') += text) += '"';
}

// It may reorder them.
bool HasRepeats(std::span<std::string_view> names) {
  constexpr size_t kMostInPairs = 24;
  if (names.size() > kMostInPairs) {
    std::sort(names.begin(), names.end());
    return std::adjacent_find(names.begin(), names.end()) != names.end();
  }
  for (size_t i = 1; i < names.size(); ++i) {
    for (size_t j = 0; j < i; ++j) {
      const std::string_view name = names[i];
      if (name.size() == names[j].size() &&
          (name.empty() || (name.back() == names[j].back() && name == names[j])))
        return true;
    }
  }
  return false;
}

// Its steps return false on a fault, and leave the cause in `fault_`.
class BatchParser {
 public:
  BatchParser(RowBatch& batch, std::vector<std::string> whole_objects)
      : batch_(batch), whole_objects_(std::move(whole_objects)), is_inside_value_(IsWhole("")) {}

  // `room` is how far one may read from the start of `line`.
  Status AddRow(std::string_view line, size_t room) {
    row_ = batch_.row_count() - 1;
    if (!line.starts_with('{')) {
      return batch_.Error(row_, "expected a JSON object on each line, found ", Quoted(line));
    }
    if (!ReadRow(line, room)) return batch_.Error(row_, fault_);
    if (IsWhole("")) {
      if (batch_.columns.empty()) batch_.columns.emplace_back();
      AddValue(0, {RawValue::kObject, 0, line});
    }
    batch_.row_ends.push_back(batch_.order.size());
    return OkStatus();
  }

  // Makes these the batch's columns, and refuses any other.
  void FixColumns(const std::vector<std::string>& names) {
    for (const std::string& name : names) {
      columns_.emplace(name, batch_.columns.size());
      batch_.columns.push_back({.name = name});
    }
    are_columns_fixed_ = true;
  }

  bool met_repeated_member() const { return met_repeated_member_; }

 private:
  // A name at the top level of rows.
  struct Member {
    uint32_t last_row = UINT32_MAX;
    uint16_t column = kUnindexed;
  };

  bool IsWhole(std::string_view path) const {
    return std::find(whole_objects_.begin(), whole_objects_.end(), path) != whole_objects_.end();
  }

  bool Fail(std::string fault) {
    fault_ = std::move(fault);
    return false;
  }

  bool Ok(simdjson::error_code error) { return error == simdjson::SUCCESS || FailWith(error); }

  [[gnu::cold]] bool FailWith(simdjson::error_code error) {
    switch (error) {
      case simdjson::UTF8_ERROR: return Fail("the text is not UTF-8");
      case simdjson::UNCLOSED_STRING: return Fail("not valid JSON: a string is never closed");
      case simdjson::UNESCAPED_CHARS:
        return Fail("not valid JSON: a string holds a control character");
      case simdjson::STRING_ERROR: return Fail("not valid JSON: a string holds a bad escape");
      case simdjson::INCOMPLETE_ARRAY_OR_OBJECT:
        return Fail("not valid JSON: the object does not end with the line");
      default:
        return Fail("not valid JSON: a quote, comma, colon or bracket is missing or misplaced");
    }
  }

  bool ReadRow(std::string_view line, size_t room) {
    ondemand::document document;
    ondemand::object object;
    if (!Ok(parser_.iterate(line.data(), line.size(), room).get(document)) ||
        !Ok(document.get_object().get(object))) {
      return false;
    }
    size_t position = 0;
    for (auto member : object) {
      std::string_view name;
      ondemand::value value;
      if (!Ok(member.unescaped_key().get(name)) || !Ok(member.value().get(value)) ||
          !ReadMember(position++, name, value)) {
        return false;
      }
    }
    const bool is_at_end = document.current_location().error() != simdjson::SUCCESS;
    return is_at_end || Fail("not valid JSON: more follows the object");
  }

  // Rows mostly have the members of the row before, in the same order.
  Member& FindMember(size_t position, std::string_view name) {
    if (position == expected_.size()) expected_.push_back(nullptr);
    auto*& entry = expected_[position];
    if (entry == nullptr || entry->first != name)
      entry = &*members_.try_emplace(std::string(name)).first;
    return entry->second;
  }

  bool ReadMember(size_t position, std::string_view name, ondemand::value value) {
    const ondemand::json_type type = TypeOf(value);
    Member& member = FindMember(position, name);
    met_repeated_member_ |= std::exchange(member.last_row, row_) == row_;
    if (type != ondemand::json_type::object && type != ondemand::json_type::array &&
        type != ondemand::json_type::null) {
      if (member.column == kUnindexed && !FindColumn(name, member.column)) return false;
      if (member.column != kUnindexed) return ReadScalar(member.column, value, type, nullptr);
    }

    RowBatch::Compound compound;
    compound.row = row_;
    compound.first_value = batch_.order.size();
    std::string path(name);
    json_.clear();
    AppendCheckedString(name, json_);
    json_ += ':';
    only_scalars_ = true;
    if (!ReadNested(path, value, 0)) return false;
    if (is_inside_value_) return true;
    compound.value_count = batch_.order.size() - compound.first_value;
    compound.json = batch_.AddText(json_);
    compound.is_plain = type == ondemand::json_type::array
                            ? only_scalars_ && compound.value_count > 1
                            : compound.value_count == 1 && IsWhole(name);
    batch_.compounds.push_back(compound);
    return true;
  }

  // Adds the scalars in `value` to their columns, and all of it to `json_`.
  bool ReadNested(std::string& path, ondemand::value value, int depth) {
    const ondemand::json_type type = TypeOf(value);
    if (depth > kMostNesting)
      return Fail(Cat("values are nested more than ", kMostNesting, " deep"));
    if (type == ondemand::json_type::object) {
      return !is_inside_value_ && IsWhole(path) ? ReadWhole(path, value, depth)
                                                : ReadObject(path, value, depth);
    }

    uint16_t column = 0;
    if (!FindColumn(path, column)) return false;
    if (type == ondemand::json_type::array) return ReadArray(path, column, value, depth);
    if (type != ondemand::json_type::null || Trimmed(value.raw_json_token()) != "null") {
      return ReadScalar(column, value, type, &json_);
    }
    only_scalars_ = false;
    json_ += "null";
    return true;
  }

  bool ReadWhole(std::string& path, ondemand::value value, int depth) {
    uint16_t column = 0;
    if (!FindColumn(path, column)) return false;
    const size_t start = json_.size();
    is_inside_value_ = true;
    met_dotted_key_ = false;
    if (!ReadObject(path, value, depth)) return false;
    is_inside_value_ = false;
    if (met_dotted_key_ && column != kUnindexed) batch_.columns[column].key_path = kVariousKeyPaths;
    AddValue(column, {RawValue::kObject, 0, std::string_view(json_).substr(start)});
    return true;
  }

  bool ReadArray(std::string& path, uint16_t column, ondemand::value value, int depth) {
    ondemand::array array;
    if (!Ok(value.get_array().get(array))) return false;
    only_scalars_ &= depth == 0;
    json_ += '[';

    const std::optional<size_t> outer =
        std::exchange(array_path_size_, array_path_size_ ? SIZE_MAX : path.size());
    for (auto element : array) {
      ondemand::value item;
      if (!Ok(element.get(item)) || !ReadNested(path, item, depth + 1)) return false;
      json_ += ',';
    }
    array_path_size_ = outer;
    if (column != kUnindexed) batch_.columns[column].has_other_forms |= outer.has_value();

    Close(']');

    MarkPresent(column);
    return true;
  }

  bool ReadObject(std::string& path, ondemand::value value, int depth) {
    ondemand::object object;
    if (!Ok(value.get_object().get(object))) return false;
    only_scalars_ = false;
    json_ += '{';
    const size_t path_size = path.size();
    const size_t key_path_size = key_path_.size();
    const size_t first_name = names_.size();
    for (auto member : object) {
      std::string_view name;
      ondemand::value item;
      if (!Ok(member.unescaped_key().get(name)) || !Ok(member.value().get(item))) return false;
      names_.push_back(name);
      AppendCheckedString(name, json_);
      json_ += ':';
      if (key_path_size > 0 || name.find('.') != std::string_view::npos) {
        key_path_ += Cat(key_path_size > 0 ? "" : path, ".", EscapeDots(name));
        met_dotted_key_ = true;
      }
      path.append(".").append(name);
      if (!ReadNested(path, item, depth + 1)) return false;
      path.resize(path_size);
      key_path_.resize(key_path_size);
      json_ += ',';
    }
    met_repeated_member_ |= HasRepeats(std::span(names_).subspan(first_name));
    names_.resize(first_name);
    if (Close('}')) return true;
    uint16_t column = 0;
    if (!FindColumn(path, column)) return false;
    MarkPresent(column);
    if (column != kUnindexed) batch_.columns[column].has_other_forms = true;
    return true;
  }

  // Returns whether there was anything inside.
  bool Close(char bracket) {
    const bool has_items = json_.back() == ',';
    if (has_items) json_.pop_back();
    json_ += bracket;
    return has_items;
  }

  bool ReadScalar(uint16_t column, ondemand::value value, ondemand::json_type type,
                  std::string* json) {
    RawValue scalar = {RawValue::kString, 0, {}};
    if (type == ondemand::json_type::string) {
      if (!Ok(value.get_string().get(scalar.text))) return false;
      if (json != nullptr) AppendCheckedString(scalar.text, *json);
    } else {
      const std::string_view token = Trimmed(value.raw_json_token());
      const std::optional<RawValue> read = RawValue::OfToken(token);
      if (!read) return Fail(Cat("not valid JSON: ", Quoted(token), " is not a value"));
      scalar = *read;
      if (json != nullptr) *json += token;
    }
    AddValue(column, scalar);
    return true;
  }

  void AddValue(uint16_t column, const RawValue& value) {
    if (column == kUnindexed) return;
    RowBatch::Column& values = batch_.columns[column];
    values.element_count += array_path_size_ == values.name.size() ? 1 : 0;
    values.is_in_arrays |= array_path_size_.has_value();
    values.rows.push_back(row_);

    values.kinds.push_back(value.kind);
    values.payloads.push_back(batch_.PayloadOf(value));
    batch_.order.push_back(column);
  }

  void MarkPresent(uint16_t column) {
    if (column == kUnindexed) return;
    RowBatch::Column& values = batch_.columns[column];
    values.is_in_arrays = true;
    if (values.rows.empty() || values.rows.back() != row_) values.empty_rows.push_back(row_);
  }

  // A name that a split cannot give a field is kept in the document, but not indexed.
  bool FindColumn(std::string_view name, uint16_t& column) {
    column = kUnindexed;
    if (is_inside_value_ || name.find('\0') != std::string_view::npos || name == kPresenceField ||
        name == kVerbatimField) {
      return true;
    }
    const auto [entry, is_new] = columns_.try_emplace(internal::Piece(name), batch_.columns.size());
    column = entry->second;
    if (!is_new) {
      KeyPaths::Merge(key_path_, batch_.columns[column].key_path);
      return true;
    }
    if (are_columns_fixed_) {
      return Fail(Cat("there are more than ", kMostFields, " fields, and ", Quoted(name),
                      " is a name with a dot, not a member of an object"));
    }
    // Each member's name repeats that of its object, so a short line could fill the memory.
    if ((name_bytes_ += name.size()) > kMostNameBytes)
      return Fail("the names of the fields take more than 4 MiB");
    batch_.columns.push_back({.name = std::string(name), .key_path = key_path_});
    return batch_.columns.size() <= kMostFields ||
           Fail(Cat("there are more than ", kMostFields, " fields"));
  }

  RowBatch& batch_;
  std::vector<std::string> whole_objects_;
  bool is_inside_value_;  // What is read is then only checked.
  ondemand::parser parser_;
  absl::flat_hash_map<std::string, uint16_t> columns_;
  std::unordered_map<std::string, Member> members_;
  std::vector<std::pair<const std::string, Member>*> expected_;  // By position in a row.
  bool are_columns_fixed_ = false;
  std::vector<std::string_view> names_;  // In the objects being read.
  bool met_repeated_member_ = false;
  size_t name_bytes_ = 0;
  uint32_t row_ = 0;
  std::string json_;
  bool only_scalars_ = true;
  std::string key_path_;  // Of the value being read, as in KeyPaths.
  bool met_dotted_key_ = false;
  std::optional<size_t> array_path_size_;  // Of the array being read; SIZE_MAX inside another.

  std::string fault_;
};

// Takes the next line off `rest`, without what surrounds its JSON.
std::string_view TakeJsonLine(std::string_view& rest) {
  const size_t length = std::min(rest.find('\n'), rest.size());
  std::string_view line = rest.substr(0, length);
  rest.remove_prefix(std::min(length + 1, rest.size()));
  // Files that were joined have byte-order marks on later lines too.
  if (line.starts_with(kByteOrderMark)) line.remove_prefix(kByteOrderMark.size());
  return Trimmed(line);
}

// One try at parsing a chunk as it stands.
struct ChunkParse {
  static ChunkParse Of(Lines& lines, const std::vector<std::string>* columns = nullptr) {
    const size_t size = lines.text.size();
    lines.text.append(simdjson::SIMDJSON_PADDING, ' ');
    const char* end = lines.text.data() + lines.text.size();

    ChunkParse parse;
    RowBatch& batch = parse.batch;
    batch.source = lines.source;
    batch.first_line = lines.first_line;
    batch.csv_separator = lines.csv_separator;
    BatchParser parser(batch, lines.whole_objects);
    if (columns != nullptr) parser.FixColumns(*columns);
    std::string_view rest(lines.text.data(), size);
    for (uint32_t number = 0; !rest.empty() && parse.status.ok(); ++number) {
      const std::string_view line = TakeJsonLine(rest);
      if (line.empty()) continue;
      batch.lines.push_back(lines.NumberOf(number));
      parse.status = parser.AddRow(line, end - line.data());
    }
    parse.has_repeated_members = parser.met_repeated_member();
    lines.text.resize(size);
    return parse;
  }

  RowBatch batch;  // As far as it got.
  Status status;
  bool has_repeated_members = false;
};

// Calls `repair` with each line, which it may change, and which it tells of in what it returns.
template <typename Repairer>
void RepairLines(Lines& lines, std::vector<InputRepair>& repairs, Repairer repair) {
  std::string text;
  std::string_view rest = lines.text;
  for (uint32_t number = 0; !rest.empty(); ++number) {
    std::string line(TakeJsonLine(rest));
    for (const auto& what : repair(line))
      AddRepair({std::string(what), lines.source, lines.first_line + lines.NumberOf(number)},
                repairs);
    (text += line) += '\n';
  }
  lines.text = std::move(text);
}

void KeepLastMembers(Lines& lines, std::vector<InputRepair>& repairs) {
  RepairLines(lines, repairs, [](std::string& line) {
    const bool has_repeats = DropRepeatedMembers(line);
    return std::vector<std::string_view>(has_repeats ? 1 : 0,
                                         "of members with one name, only the last was kept");
  });
}

std::string OpenObjectOf(const RowBatch& batch) {
  if (batch.columns.size() <= kMostFields) return "";
  std::vector<FlatName> fields;
  for (const RowBatch::Column& column : batch.columns)
    fields.push_back({column.name, column.key_path});
  return FindOpenObject(fields);
}

Lines LinesOfBatch(const RowBatch& batch) {
  Lines lines = {batch.source, batch.first_line, "", batch.csv_separator};
  lines.numbers = batch.lines;
  std::string& json = lines.text;
  std::vector<size_t> next(batch.columns.size());
  auto compound = batch.compounds.begin();
  std::string scratch;
  for (uint32_t row = 0, value = 0; row < batch.row_count(); ++row) {
    json += '{';
    while (true) {
      if (compound != batch.compounds.end() && compound->row == row &&
          compound->first_value == value) {
        Separate(json);
        json += batch.Text(compound->json);
        for (uint32_t i = 0; i < compound->value_count; ++i) ++next[batch.order[value++]];
        ++compound;
        continue;
      }
      if (value == batch.row_ends[row]) break;
      const uint16_t column = batch.order[value++];
      const RawValue scalar = batch.Value(batch.columns[column], next[column]++);
      StartMember(batch.columns[column].name, json);
      if (scalar.kind == RawValue::kString) {
        AppendJsonString(scalar.text, json);
      } else {
        json += scalar.Spelling(scratch);
      }
    }
    json += "}\n";
  }
  return lines;
}

}  // namespace

// Clean lines are parsed once. Any others are mended, and parsed again from the start.
StatusOr<RowBatch> ParseNdjson(Lines lines) {
  const size_t input_size = lines.text.size();
  std::vector<std::string>& whole = lines.whole_objects;
  const auto is_whole = [&](const std::string& path) {
    return std::find(whole.begin(), whole.end(), path) != whole.end();
  };
  std::vector<InputRepair> repairs;
  std::vector<std::string> open_objects;
  // A doc mapping refuses what Quickwit would.
  bool may_repair_tokens = !is_whole("");
  bool may_drop_members = true;
  while (true) {
    ChunkParse parse = ChunkParse::Of(lines);
    if (parse.status.ok() && parse.has_repeated_members && std::exchange(may_drop_members, false)) {
      KeepLastMembers(lines, repairs);
    } else if (parse.status.ok()) {
      parse.batch.input_size = input_size;
      parse.batch.skipped = std::move(lines.skipped);
      parse.batch.repairs = std::move(repairs);
      parse.batch.open_objects = std::move(open_objects);
      return std::move(parse.batch);
    } else if (const std::string open = OpenObjectOf(parse.batch);
               !open.empty() && !is_whole(open)) {
      whole.push_back(open);
      open_objects.push_back(open);
    } else {
      if (std::exchange(may_repair_tokens, false)) {
        RepairLines(lines, repairs, RepairTokens);
        if (!repairs.empty()) continue;
      }
      return parse.status;
    }
  }
}

StatusOr<RowBatch> ParseAgain(const RowBatch& batch, std::vector<std::string> whole_objects,
                              const std::vector<std::string>& columns) {
  Lines lines = LinesOfBatch(batch);
  lines.whole_objects = std::move(whole_objects);
  ChunkParse parse = ChunkParse::Of(lines, &columns);
  RETURN_IF_ERROR(parse.status);
  parse.batch.null_markers = batch.null_markers;
  return std::move(parse.batch);
}

}  // namespace packseek
