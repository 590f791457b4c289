#include "build/input/csv_splitter.h"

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
    record_.line = line_;
    record_.cells.assign(1, "");
    record_.text.clear();
    record_.fault = {};
    cell_start_ = 0;
    state_ = State::kCellStart;
  }
  line_ += ends_line ? 1 : 0;
  if (ends_line && state_ != State::kQuoted) {
    state_ = State::kRecordEnd;
    return true;
  }

  record_.text += c;
  if (state_ == State::kQuoted) {
    if (c == '"') state_ = State::kAfterQuote;
    // A line break in a cell is the same wherever the file was saved.
    if (c != '"' && !follows_return) record_.cells.back() += ends_line ? '\n' : c;
  } else if (c == separator_) {
    record_.cells.emplace_back();
    cell_start_ = record_.text.size();
    state_ = State::kCellStart;
  } else if (state_ == State::kAfterQuote) {
    TakeAfterQuote(c);
  } else if (state_ == State::kCellStart && c == '"') {
    state_ = State::kQuoted;
  } else if (state_ == State::kUnquoted || c != ' ' || !skips_spaces_) {
    record_.cells.back() += c;
    state_ = State::kUnquoted;
  }
  return false;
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
  if (separator_ != '\t' || record_.cells.back().find_first_of("\t\r\n") != std::string::npos)
    record_.fault = "text follows a closing quote; inside quotes, write a quote twice";
}

}  // namespace packseek
