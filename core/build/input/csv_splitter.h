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
};

// Cuts text into records and cells, by RFC 4180 but with any line ending.
class CsvSplitter {
 public:
  // With `skips_spaces`, those at the start of a cell are not part of it.
  explicit CsvSplitter(char separator, bool skips_spaces = false)
      : separator_(separator), skips_spaces_(skips_spaces) {}

  // Returns whether `c` ends the record, which then lasts until the next call.
  bool Take(char c);

  const CsvRecord& record() const { return record_; }
  bool is_in_quotes() const { return state_ == State::kQuoted; }

 private:
  enum class State { kCellStart, kUnquoted, kQuoted, kAfterQuote, kRecordEnd };

  void TakeAfterQuote(char c);

  char separator_;
  bool skips_spaces_;
  State state_ = State::kCellStart;
  bool after_return_ = false;
  uint64_t line_ = 1;
  size_t cell_start_ = 0;  // In the record's text.
  CsvRecord record_;
};

}  // namespace packseek
