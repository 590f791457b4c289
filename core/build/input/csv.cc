#include "build/input/csv.h"

#include <algorithm>
#include <set>

#include <absl/strings/ascii.h>
#include <simdjson.h>

#include "base/json.h"
#include "types/number.h"

namespace packseek {

Status CsvConverter::Read(std::string_view text, RecordSink& sink) {
  const CsvRecord& record = splitter_.record();
  for (const char c : text) {
    if (splitter_.Take(c)) RETURN_IF_ERROR(Convert(record, sink));
    if (record.text.size() > kLongestLine ||
        record.cells.size() > kLongestLine / sizeof(std::string))
      return BadLine(record.line, "the record is too long; is a quote never closed?");
  }
  return OkStatus();
}

Status CsvConverter::Finish(RecordSink& sink) {
  if (splitter_.is_in_quotes()) return BadLine(splitter_.record().line, "a quote is never closed");
  return Read("\n", sink);
}

Status CsvConverter::Convert(const CsvRecord& record, RecordSink& sink) {
  const size_t used = record.used_cells();
  if (record.line < header_line_ || used == 0) return OkStatus();
  const std::string_view fault =
      simdjson::validate_utf8(record.text) ? record.fault : "the text is not UTF-8";
  if (names_.empty()) return fault.empty() ? ReadHeader(record, sink) : BadLine(record.line, fault);
  if (!fault.empty()) return sink.Reject(record.line, fault, record.text);
  // Files that were joined have their headers, and perhaps their marks, further down.
  const size_t mark = record.text.starts_with(kByteOrderMark) ? kByteOrderMark.size() : 0;
  if (named_count_ > 1 && std::string_view(record.text).substr(mark) == header_) return OkStatus();
  if (record.cells.size() < named_count_ || used > names_.size()) {
    const size_t found = used > names_.size() ? used : record.cells.size();
    return sink.Reject(record.line,
                       Cat("expected ", named_count_, " cells, as in the header, found ", found),
                       record.text);
  }

  json_.clear();
  for (size_t i = 0; i < std::max(named_count_, used); ++i) {
    const std::string& cell = record.cells[i];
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

Status CsvConverter::ReadHeader(const CsvRecord& record, RecordSink& sink) {
  header_ = record.text;
  named_count_ = record.used_cells();
  if (named_count_ > kMostFields)
    return BadLine(record.line, "there are more than ", kMostFields, " fields");
  std::vector<std::string> given = record.cells;
  given.resize(std::min(given.size(), kMostFields));
  for (std::string& name : given) absl::StripAsciiWhitespace(&name);
  const std::set<std::string> all(given.begin(), given.end());
  std::set<std::string> taken;
  for (size_t i = 0; i < given.size(); ++i) {
    const std::string stem = given[i].empty() ? "column" : given[i];
    std::string name = given[i];
    for (size_t number = name.empty() ? i + 1 : 2;
         name.empty() || (name != given[i] && all.contains(name)) || taken.contains(name);
         ++number) {
      name = Cat(stem, "_", number);
    }
    if (name != given[i] && i < named_count_)
      sink.Note(Cat("column ", i + 1, " is named ", Quoted(name)));
    taken.insert(name);
    AppendJsonString(name, names_.emplace_back());
    names_.back() += ':';
  }
  return OkStatus();
}

}  // namespace packseek
