#include "build/input/log_lines.h"

#include <algorithm>
#include <optional>
#include <utility>

#include <simdjson.h>

#include "base/json.h"
#include "types/spelled_date.h"

namespace packseek {

Status LogLines::Read(std::string_view text, RecordSink& sink) {
  while (!text.empty()) {
    const size_t end =
        std::find_if(text.begin(), text.end(), [](char c) { return c == '\n' || c == '\r'; }) -
        text.begin();
    line_ += text.substr(0, end);
    if (line_.size() > kLongestLine)
      return BadLine(number_, "longer than ", kLongestLine >> 20, " MiB");
    after_return_ &= end == 0;
    if (end == text.size()) break;
    const bool follows_return = std::exchange(after_return_, text[end] == '\r');
    if (!follows_return || after_return_) RETURN_IF_ERROR(EndLine(sink));
    text.remove_prefix(end + 1);
  }
  return OkStatus();
}

Status LogLines::Finish(RecordSink& sink) {
  RETURN_IF_ERROR(EndLine(sink));
  if (first_garbled_line_ != 0) {
    sink.Note(Cat("bytes that are not UTF-8, first on line ", first_garbled_line_,
                  ", were read as U+FFFD; --encoding can name a code page"));
  }
  return OkStatus();
}

Status LogLines::EndLine(RecordSink& sink) {
  const uint64_t number = number_++;
  std::string_view line = line_;
  if (line.starts_with(kByteOrderMark)) line.remove_prefix(kByteOrderMark.size());
  json_ = "{";
  const bool is_blank = line.find_first_not_of(" \t") == std::string_view::npos;
  // A log may quote any bytes, and is still worth searching.
  if (first_garbled_line_ == 0 && !simdjson::validate_utf8(line)) first_garbled_line_ = number;
  if (const std::optional<LeadingDate> date = FindLeadingDate(line)) {
    AppendJsonString(line.substr(date->begin, date->size), json_ += R"("time":)");
    json_ += ',';
  }
  AppendJsonString(kMessageField, json_);
  AppendJsonString(line, json_ += ':');
  line_.clear();
  return is_blank ? OkStatus() : sink.AddRecord(number, json_ += '}');
}

}  // namespace packseek
