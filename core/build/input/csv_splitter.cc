#include "build/input/csv_splitter.h"

#include <utility>

namespace packseek {

size_t CsvRecord::used_cells() const {
  // DOS ended a file with the last of these.
  constexpr std::string_view kBlanks = " \t\x1A";
  size_t used = cells.size();
  while (used > 0 && cells[used - 1].find_first_not_of(kBlanks) == std::string::npos) --used;
  return used;
}

bool CsvSplitter::Take(char c) {
  const bool follows_return = c == '\n' && after_return_;
  const bool ends_line = c == '\r' || (c == '\n' && !follows_return);
  after_return_ = c == '\r';
  if (state_ == State::kRecordEnd) {
    if (follows_return) return false;
    if (line_ < first_line_) {
      line_ += ends_line ? 1 : 0;
      return false;
    }
    record_.line = line_;
    record_.cells.assign(1, "");
    record_.text.clear();
    record_.fault = {};
    record_.has_lone_quote = has_quoted_separator_ = false;
    cell_start_ = 0;
    state_ = State::kCellStart;
  }
  line_ += ends_line ? 1 : 0;
  // A comment ends with its line.
  if (ends_line && (!is_in_quotes() || dialect.keeps_to_lines || record_.text.starts_with("# "))) {
    if (dialect.keeps_to_lines && (is_in_quotes() || has_quoted_separator_)) {
      SplitWithoutQuotes();
    } else if (is_in_quotes()) {
      record_.fault = "a quote is never closed";
    }
    state_ = State::kRecordEnd;
    return true;
  }

  record_.text += c;
  if (is_in_quotes()) {
    TakeInQuotes(c, follows_return);
  } else if (c == dialect.separator) {
    record_.cells.emplace_back();
    cell_start_ = record_.text.size();
    state_ = State::kCellStart;
  } else if (state_ == State::kAfterQuote) {
    TakeAfterQuote(c);
  } else if (state_ == State::kCellStart && c == '"') {
    state_ = State::kQuoted;
  } else if (state_ == State::kUnquoted || c != ' ' || !dialect.skips_spaces) {
    record_.cells.back() += c;
    state_ = State::kUnquoted;
  }
  return false;
}

std::string CsvSplitter::Rewind() {
  state_ = State::kRecordEnd;
  after_return_ = false;
  line_ = record_.line;
  return std::move(record_.text);
}

void CsvSplitter::TakeInQuotes(char c, bool follows_return) {
  std::string& cell = record_.cells.back();
  has_quoted_separator_ |= c == dialect.separator;
  if (std::exchange(state_, State::kQuoted) == State::kAfterBackslash && (c == '"' || c == '\\')) {
    cell.back() = c;
  } else if (c == '"') {
    state_ = State::kAfterQuote;
  } else if (!follows_return) {
    // A line break in a cell is the same wherever the file was saved.
    cell += c == '\r' ? '\n' : c;
    if (c == '\\' && dialect.has_escapes) state_ = State::kAfterBackslash;
  }
}

void CsvSplitter::TakeAfterQuote(char c) {
  if (c == ' ') return;
  if (record_.text.ends_with("\"\"")) {
    record_.cells.back() += c;
    state_ = State::kQuoted;
    return;
  }
  // Many writers of tab-separated text never quote, so this is a cell that starts with a quote.
  record_.cells.back() = record_.text.substr(cell_start_);
  state_ = State::kUnquoted;
  if (dialect.separator != '\t' ||
      record_.cells.back().find_first_of("\t\r\n") != std::string::npos)
    record_.fault = "text follows a closing quote; inside quotes, write a quote twice";
}

void CsvSplitter::SplitWithoutQuotes() {
  record_.cells.assign(1, "");
  record_.fault = {};
  record_.has_lone_quote = true;
  for (const char c : record_.text) {
    if (c == dialect.separator) {
      record_.cells.emplace_back();
    } else {
      record_.cells.back() += c;
    }
  }
}

}  // namespace packseek
