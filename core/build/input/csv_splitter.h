#pragma once

#include <cstdint>
#include <string>
#include <string_view>
#include <vector>

namespace packseek {

struct CsvRecord {
  // Up to the last that is not blank.
  size_t used_cells() const;

  uint64_t line = 1;
  std::vector<std::string> cells = {""};
  std::string text;
  std::string_view fault;
  bool has_lone_quote = false;  // Its quotes were read as any other character.
};

struct CsvDialect {
  char separator = ',';
  bool skips_spaces = false;  // Those at the start of a cell are not part of it.
  bool has_escapes = false;   // Inside quotes, \" is a quote and \\ a backslash.
  // A record never passes the end of its line. Where its quotes do not pair up, they are text.
  bool keeps_to_lines = false;
};

// Cuts text into records and cells, by RFC 4180 but with any line ending.
class CsvSplitter {
 public:
  // Lines before `first_line` are passed over, whatever quotes they have.
  explicit CsvSplitter(const CsvDialect& dialect, uint64_t first_line = 1)
      : dialect(dialect), first_line_(first_line) {}

  // Returns whether `c` ends the record, which then lasts until the next call.
  bool Take(char c);
  // Forgets the record, and returns its text, to be given again.
  std::string Rewind();

  const CsvRecord& record() const { return record_; }
  bool is_in_quotes() const { return state_ == State::kQuoted || state_ == State::kAfterBackslash; }

  CsvDialect dialect;

 private:
  enum class State { kCellStart, kUnquoted, kQuoted, kAfterBackslash, kAfterQuote, kRecordEnd };

  void TakeInQuotes(char c, bool follows_return);
  void TakeAfterQuote(char c);
  void SplitWithoutQuotes();

  uint64_t first_line_;
  State state_ = State::kRecordEnd;
  bool after_return_ = false;
  bool has_quoted_separator_ = false;
  uint64_t line_ = 1;
  size_t cell_start_ = 0;  // In the record's text.
  CsvRecord record_;
};

}  // namespace packseek
