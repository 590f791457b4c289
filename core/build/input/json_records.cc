#include "build/input/json_records.h"

#include <algorithm>
#include <utility>

#include <absl/strings/ascii.h>

#include "base/json.h"
#include "base/json_text.h"
#include "types/number.h"

namespace packseek {
namespace {

constexpr char kRecordSeparator = '\x1E';  // Of RFC 7464.
constexpr std::string_view kMisplaced =
    "not valid JSON: a quote, comma, colon or bracket is missing or misplaced";

bool IsPunctuation(char c) {
  return std::string_view(R"({}[],:")").find(c) != std::string_view::npos;
}

bool SeparatesValues(char c) { return absl::ascii_isspace(c) || c == ',' || c == kRecordSeparator; }

// A last step of "*" only says how to read the object before it.
JsonTable::Options TableOptionsFor(const JsonRecords::Options& options) {
  JsonTable::Options table = options.table;
  table.is_wrapped = options.path.has_value();
  table.is_keyed = options.path && !options.path->empty() && options.path->back() == kEveryMember;
  return table;
}

}  // namespace

JsonRecords::JsonRecords(const Options& options)
    : path_(options.path.value_or(RowsPath(options.table.is_geojson ? 1 : 0, "features"))),
      is_wrapped_(options.path.has_value()),
      is_guessed_(options.is_guessed),
      table_(TableOptionsFor(options)) {
  if (!path_.empty() && path_.back() == kEveryMember) path_.pop_back();
}

Status JsonRecords::Read(std::string_view text, RecordSink& sink) {
  for (const char c : text) {
    line_ += c == '\n' ? 1 : 0;
    if (use_ != Use::kNone && is_bare_ &&
        (SeparatesValues(c) || (!frames_.empty() && (c == ']' || c == '}'))))
      RETURN_IF_ERROR(EndValue(sink));
    if (use_ == Use::kNone) RETURN_IF_ERROR(TakeBetweenValues(c, sink));
    if (use_ == Use::kNone) continue;

    TakeInValue(c);
    if (!is_bare_ && nesting_.is_outside()) RETURN_IF_ERROR(EndValue(sink));
    // A column, or an index, is as long as its table.
    if (value_.size() > kLongestLine && use_ != Use::kMember && use_ != Use::kNeighbour) {
      return BadLine(value_line_, "the record is longer than ", kLongestLine >> 20, " MiB",
                     frames_.empty() ? "; if it holds the rows, name their path with --rows" : "");
    }
  }
  return OkStatus();
}

Status JsonRecords::Finish(RecordSink& sink) {
  if (use_ != Use::kNone && !is_bare_)
    return BadLine(value_line_, "not valid JSON: what begins here never ends");
  if (!frames_.empty() && frames_.back().is_object)
    return BadLine(frames_.back().line, "not valid JSON: what begins here never ends");
  if (!frames_.empty()) return BadLine(line_, "not valid JSON: the array never ends");
  if (use_ != Use::kNone) RETURN_IF_ERROR(EndValue(sink));
  if (!is_wrapped_) return OkStatus();

  std::string others;
  for (const std::string& name : left_out_) others += Cat(others.empty() ? "" : ", ", Quoted(name));
  if (left_out_more_) others += " and more";
  const std::string path = Quoted(SpellRowsPath(path_));
  if (!has_found_rows_ && !others.empty())
    return BadFile("it has no array or object at ", path, " for --rows; it has ", others);
  if (is_guessed_) {
    sink.Note(Cat("the rows were taken from ", path_.empty() ? "its members" : path,
                  others.empty() ? "" : ", leaving out ", others,
                  "; --rows names another path, and --rows . keeps the whole"));
  } else if (!others.empty()) {
    sink.Note(Cat("--rows leaves out ", others));
  }
  return OkStatus();
}

Status JsonRecords::TakeBetweenValues(char c, RecordSink& sink) {
  if (SeparatesValues(c) || (c == ':' && !key_.empty())) return OkStatus();
  if ((c == ']' || c == '}') && !frames_.empty()) return EndFrame(c, sink);
  return StartValue(c);
}

void JsonRecords::TakeInValue(char c) {
  const bool is_in_string = nesting_.is_in_string();
  if (!is_bare_) nesting_.Take(c);
  if (use_ == Use::kNothing) return;
  if (is_in_string) {
    // Either is refused in a string, but the first would cut the record.
    value_ += c == '\n' ? '\r' : c;
    return;
  }
  const bool follows_space = std::exchange(after_space_, absl::ascii_isspace(c));
  if (after_space_) return;
  if (follows_space && !IsPunctuation(c) && !IsPunctuation(value_.back())) value_ += ' ';
  value_ += c;
}

Status JsonRecords::StartValue(char c) {
  constexpr size_t kMostFrames = 100;
  const bool is_key = !frames_.empty() && frames_.back().is_object && key_.empty();
  if (is_key && c != '"') return BadLine(line_, kMisplaced);
  use_ = is_key ? Use::kKey : UseOfValue(c);
  is_bare_ = c != '{' && c != '[' && c != '"';
  after_space_ = false;
  value_line_ = line_;
  return frames_.size() <= kMostFrames
             ? OkStatus()
             : BadLine(line_, "values are nested more than ", kMostFrames, " deep");
}

JsonRecords::Use JsonRecords::UseOfValue(char c) {
  if (frames_.empty()) return c == '{' && path_.empty() && !is_wrapped_ ? Use::kItem : Enter(c, 0);
  Frame& frame = frames_.back();
  const uint64_t position = frame.part_count++;
  if (holds_rows(frame)) return frame.is_object ? Use::kMember : Use::kItem;

  const std::string& wanted = path_[frame.step];
  if (!frame.is_object && !ParseInteger<uint64_t>(wanted))
    return Enter(c, frame.step + (wanted == kEveryMember ? 1 : 0));
  const std::string name = frame.is_object ? Unquote(key_) : Cat(position);
  const bool is_inner = c == '[' || (c == '{' && is_wrapped_);
  if ((name == wanted || wanted == kEveryMember) && is_inner) {
    frame.has_match = true;
    return Enter(c, frame.step + 1);
  }
  if (!is_wrapped_) return frame.has_match ? Use::kNothing : Use::kFeatureMember;
  if (frame.step + 1 == path_.size() && JsonTable::MayUse(name)) return Use::kNeighbour;
  // Where the rows should be, null is as good as an empty array.
  const bool has_no_rows = name == wanted && c == 'n';
  has_found_rows_ |= has_no_rows;
  if (!has_no_rows) LeaveOut(frame.step, name);
  return Use::kNothing;
}

// A scalar is given to the table, to be refused.
JsonRecords::Use JsonRecords::Enter(char c, size_t step) {
  if (c != '{' && c != '[') return Use::kItem;
  frames_.push_back({c == '{', step, line_});
  has_found_rows_ |= holds_rows(frames_.back());
  key_.clear();
  return Use::kNone;
}

Status JsonRecords::EndValue(RecordSink& sink) {
  const Use use = std::exchange(use_, Use::kNone);
  std::string value = std::exchange(value_, {});
  std::string key = std::exchange(key_, {});
  switch (use) {
    case Use::kKey: key_ = std::move(value); break;
    case Use::kItem: return table_.AddItem(value_line_, std::move(value), sink);
    case Use::kMember: return table_.AddMember(value_line_, std::move(key), std::move(value), sink);
    case Use::kNeighbour: table_.AddNeighbour(Unquote(key), std::move(value)); break;
    case Use::kFeatureMember: feature_ += Cat(feature_.empty() ? "" : ",", key, ":", value); break;
    default: break;
  }
  return OkStatus();
}

Status JsonRecords::EndFrame(char c, RecordSink& sink) {
  const Frame frame = frames_.back();
  frames_.pop_back();
  if (frame.is_object != (c == '}') || !key_.empty()) return BadLine(line_, kMisplaced);
  if (holds_rows(frame)) {
    RETURN_IF_ERROR(table_.EndParts(frame.line, frame.is_object, sink));
    return frames_.empty() ? EndTable(0, sink) : OkStatus();
  }
  if (is_wrapped_) return frame.step + 1 == path_.size() ? EndTable(frame.step, sink) : OkStatus();
  const std::string members = std::exchange(feature_, {});
  if (!frame.is_object || frame.has_match) return OkStatus();
  const std::string object = Cat("{", members, "}");
  // One without features may have null for them, or nothing.
  if (ValueNamed(FirstParts(object), "type") == R"("FeatureCollection")") return OkStatus();
  return table_.AddItem(frame.line, object, sink);
}

Status JsonRecords::EndTable(size_t step, RecordSink& sink) {
  std::vector<std::string> unused;
  RETURN_IF_ERROR(table_.EndTable(unused, sink));
  for (const std::string& name : unused) LeaveOut(step, name);
  return OkStatus();
}

void JsonRecords::LeaveOut(size_t step, const std::string& name) {
  constexpr size_t kMostNamed = 8;
  if (left_out_more_) return;
  RowsPath keys(path_.begin(), path_.begin() + static_cast<ptrdiff_t>(step));
  keys.push_back(name);
  const std::string path = SpellRowsPath(keys);
  if (std::find(left_out_.begin(), left_out_.end(), path) != left_out_.end()) return;
  left_out_more_ = left_out_.size() == kMostNamed;
  if (!left_out_more_) left_out_.push_back(path);
}

}  // namespace packseek
