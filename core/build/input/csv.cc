#include "build/input/csv.h"

#include <algorithm>
#include <utility>

#include <absl/strings/ascii.h>
#include <simdjson.h>

#include "base/json.h"
#include "build/input/column_names.h"
#include "types/number.h"

namespace packseek {
namespace {

constexpr std::string_view kCommentsNote = "a line that starts with # was passed over as a comment";
constexpr std::string_view kShortRowsNote = "a row has too few cells, and the rest are null";
constexpr std::string_view kEscapesNote = R"(\" inside quotes was read as a quote)";
constexpr std::string_view kLoneQuotesNote =
    "a quote that is not closed in its cell was kept as text";

}  // namespace

CsvConverter::CsvConverter(const CsvLayout& layout)
    : layout_(layout), splitter_(layout.dialect, layout.first_line) {
  if (layout.has_header) return;
  named_count_ = std::clamp<size_t>(layout.width, 1, kMostFields);
  SetNames(std::vector<std::string>(named_count_));
}

Status CsvConverter::Read(std::string_view text, RecordSink& sink) {
  const CsvRecord& record = splitter_.record();
  for (const char c : text) {
    if (splitter_.Take(c)) RETURN_IF_ERROR(EndRecord({&c, 1}, sink));
    if (record.text.size() > kLongestLine ||
        record.cells.size() > kLongestLine / sizeof(std::string))
      RETURN_IF_ERROR(EndRecord("", sink));
  }
  return OkStatus();
}

Status CsvConverter::Finish(RecordSink& sink) {
  RETURN_IF_ERROR(Read("\n", sink));
  while (splitter_.is_in_quotes()) RETURN_IF_ERROR(EndRecord("", sink));
  for (const auto& [what, tally] : tallies_) {
    sink.Note(Cat("on line ", tally.first_line,
                  tally.count > 1 ? Cat(" and ", tally.count - 1, " more") : "", ", ", what));
  }
  if (!footnotes_.empty()) {
    sink.Note(Cat("from line ", footnotes_[0].line,
                  " on, the text was passed over as a footnote: ", Quoted(footnotes_[0].text)));
  }
  return OkStatus();
}

// A record that RFC 4180 makes no sense of is read again, as some other writers mean it.
Status CsvConverter::EndRecord(std::string_view ending, RecordSink& sink) {
  const CsvRecord& record = splitter_.record();
  CsvDialect& dialect = splitter_.dialect;
  const bool is_broken = ending.empty() || !record.fault.empty();
  const bool misfits = !names_.empty() && record.cells.size() != named_count_;
  if (!dialect.keeps_to_lines && !record.text.starts_with("# ")) {
    const bool is_long = misfits && record.used_cells() > names_.size();
    if ((is_broken || is_long) && record.text.find("\\\"") != std::string::npos &&
        std::exchange(reread_line_, record.line) != record.line) {
      dialect.has_escapes = !dialect.has_escapes;
      return Read(Cat(splitter_.Rewind(), ending), sink);
    }
    if (dialect.separator == '\t' && record.text.find('"') != std::string::npos &&
        (is_broken || misfits || record.text.find_first_of("\r\n") != std::string::npos) &&
        HasLoneQuote(record)) {
      dialect.keeps_to_lines = true;
      Status status = Read(Cat(splitter_.Rewind(), ending), sink);
      dialect.keeps_to_lines = false;
      return status;
    }
  }
  if (!ending.empty()) return Convert(record, sink);
  return BadLine(record.line, record.text.size() > kLongestLine || !splitter_.is_in_quotes()
                                  ? "the record is too long; is a quote never closed?"
                                  : "a quote is never closed");
}

// Whether its lines are rows if their quotes are text. A cell that really has several lines is
// unlikely to have a row's worth of tabs in each.
bool CsvConverter::HasLoneQuote(const CsvRecord& record) const {
  const size_t width = names_.empty() ? layout_.width : named_count_;
  size_t rows = 0;
  size_t others = 0;
  for (std::string_view rest = record.text; !rest.empty();) {
    const std::string_view line = rest.substr(0, rest.find_first_of("\r\n"));
    rest.remove_prefix(std::min(line.size() + 1, rest.size()));
    const size_t cells = std::count(line.begin(), line.end(), '\t') + 1;
    if (rows == 0 && cells != width) return false;
    if (!line.empty()) ++(cells == width ? rows : others);
  }
  return width > 1 && rows > 2 * others;
}

Status CsvConverter::Convert(const CsvRecord& record, RecordSink& sink) {
  constexpr size_t kMostFootnotes = 100;
  if (record.used_cells() == 0) {
    after_blank_ = true;
    return OkStatus();
  }
  if (names_.empty()) return ReadHeader(record, sink);
  // Files that were joined have their headers, and perhaps their marks, further down.
  const size_t mark = record.text.starts_with(kByteOrderMark) ? kByteOrderMark.size() : 0;
  if (named_count_ > 1 && std::string_view(record.text).substr(mark) == header_text_)
    return OkStatus();
  if (IsComment(record)) {
    Count(kCommentsNote, record.line);
    return OkStatus();
  }

  const bool follows_blank = std::exchange(after_blank_, false);
  if (footnotes_.size() < kMostFootnotes && MayBeFootnote(record, follows_blank && !was_spaced_)) {
    footnotes_.push_back(record);
    return OkStatus();
  }
  was_spaced_ = follows_blank && footnotes_.empty() && (was_spaced_ || json_.empty());
  for (const CsvRecord& row : std::exchange(footnotes_, {})) RETURN_IF_ERROR(AddRow(row, sink));
  return AddRow(record, sink);
}

Status CsvConverter::ReadHeader(const CsvRecord& record, RecordSink& sink) {
  if (!simdjson::validate_utf8(record.text)) return BadLine(record.line, "the text is not UTF-8");
  if (!record.fault.empty()) return BadLine(record.line, record.fault);
  if (layout_.header_looks_like_values) {
    return BadLine(record.line, Quoted(record.text), " looks like a row, not like the names of ",
                   "fields; give --no-header, or --header-line ", record.line,
                   " if it is the header");
  }
  if (layout_.has_numbers_as_names)
    sink.Note(Cat("the numbers on line ", record.line,
                  " were taken for names; --no-header makes them a row"));
  header_text_ = record.text;
  named_count_ = record.used_cells();
  if (named_count_ > kMostFields)
    return BadLine(record.line, "there are more than ", kMostFields, " fields");
  std::vector<std::string> given = record.cells;
  given.resize(std::min(given.size(), kMostFields));
  for (std::string& name : given) absl::StripAsciiWhitespace(&name);
  const std::string first = given[0];
  // NumPy writes its header as a comment.
  if (record.text.starts_with("# ") && first.size() > 2 && !first.starts_with("# of "))
    given[0].erase(0, first.find_first_not_of("# "));
  SetNames(given);
  header_.resize(named_count_);
  for (size_t i = 0; i < named_count_; ++i) {
    if (header_[i] != (i == 0 ? first : given[i]))
      sink.Note(Cat("column ", i + 1, " is named ", Quoted(header_[i])));
  }
  return OkStatus();
}

void CsvConverter::SetNames(const std::vector<std::string>& given) {
  header_ = DistinctNames(given);
  names_.clear();
  for (const std::string& name : header_) {
    AppendJsonString(name, names_.emplace_back());
    names_.back() += ':';
  }
}

// One with a row's number of cells may well be a row, which starts with a colour or a rank.
bool CsvConverter::IsComment(const CsvRecord& record) const {
  if (!record.text.starts_with('#')) return false;
  const bool is_spaced = record.text.starts_with("# ") || record.text == "#";
  if (!is_spaced && layout_.has_hashes_in_rows) return false;
  if (record.cells.size() < named_count_ || record.used_cells() > names_.size() ||
      !record.fault.empty())
    return true;
  const bool is_prose =
      !layout_.dialect.skips_spaces &&
      record.text.find(std::string{layout_.dialect.separator, ' '}) != std::string::npos;
  return (is_spaced && (layout_.has_comments || is_prose)) ||
         (layout_.starts_with_values && KindOfCell(record.cells[0]) == CellKind::kWord);
}

bool CsvConverter::MayBeFootnote(const CsvRecord& record, bool follows_gap) const {
  const size_t used = record.used_cells();
  const bool misfits = record.cells.size() < named_count_ || used > names_.size();
  const bool is_thin = used == 1 && named_count_ > 1;
  const bool is_apart = follows_gap || !footnotes_.empty();
  // Most rows end here. A footnote needs a row above it.
  if ((!misfits && !is_thin && !is_apart && !layout_.starts_with_values) || json_.empty())
    return false;
  const std::string& first = record.cells[0];
  if (first.empty() || (absl::ascii_isdigit(first[0]) && !misfits && !is_thin)) return false;
  if (StartsLikeFootnote(first)) return true;
  if ((!misfits && !is_thin) || KindOfCell(first) != CellKind::kWord) return false;
  const auto spaces = std::count(first.begin(), first.end(), ' ');
  if (is_apart) return !footnotes_.empty() || spaces > 0 || (is_thin && layout_.starts_with_values);
  constexpr int kSpacesInSentence = 3;
  return is_thin && (layout_.starts_with_values ||
                     (misfits && (spaces >= kSpacesInSentence || first.starts_with('(') ||
                                  first.find(": ") != std::string::npos)));
}

Status CsvConverter::AddRow(const CsvRecord& record, RecordSink& sink) {
  const size_t used = record.used_cells();
  const std::string_view fault =
      simdjson::validate_utf8(record.text) ? record.fault : "the text is not UTF-8";
  if (!fault.empty()) return sink.Reject(record.line, fault, record.text);
  if (used > names_.size() && !layout_.has_header && used <= kMostFields)
    SetNames(std::vector<std::string>(used));
  if (used > names_.size()) {
    return sink.Reject(record.line,
                       Cat("expected ", named_count_, " cells, as in the header, found ", used),
                       record.text);
  }
  if (record.cells.size() < named_count_) Count(kShortRowsNote, record.line);
  if (record.has_lone_quote) Count(kLoneQuotesNote, record.line);
  if (splitter_.dialect.has_escapes && record.text.find("\\\"") != std::string::npos)
    Count(kEscapesNote, record.line);

  json_.clear();
  for (size_t i = 0; i < std::max(named_count_, used); ++i) {
    const std::string_view cell = i < record.cells.size() ? std::string_view(record.cells[i]) : "";
    json_ += i == 0 ? '{' : ',';
    json_ += names_[i];
    if (cell.find_first_not_of(' ') == std::string::npos) {
      json_ += "null";
    } else if (cell == "true" || cell == "false" || IsJsonNumber(cell)) {
      json_ += cell;
    } else {
      AppendJsonString(cell, json_);
    }
  }
  return sink.AddRecord(record.line, json_ += '}');
}

void CsvConverter::Count(std::string_view what, uint64_t line) {
  ++tallies_.try_emplace(what, Tally{line}).first->second.count;
}

}  // namespace packseek
