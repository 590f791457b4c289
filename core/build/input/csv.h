#pragma once

#include <cstdint>
#include <map>
#include <string>
#include <string_view>
#include <vector>

#include "build/input/csv_layout.h"
#include "build/input/csv_splitter.h"
#include "build/input/stage.h"

namespace packseek {

// Rewrites each record of CSV as a JSON object. An empty or missing cell becomes null; a cell
// spelled like a JSON number, `true` or `false` becomes that. Comments and footnotes are passed
// over, with a note.
class CsvConverter {
 public:
  explicit CsvConverter(const CsvLayout& layout);

  Status Read(std::string_view text, RecordSink& sink);
  Status Finish(RecordSink& sink);

  // The names of its fields, once it has been read.
  const std::vector<std::string>& header() const { return header_; }

 private:
  struct Tally {
    uint64_t first_line = 0;
    uint64_t count = 0;
  };

  // `ending` is what ended it, if anything has.
  Status EndRecord(std::string_view ending, RecordSink& sink);
  bool HasLoneQuote(const CsvRecord& record) const;
  Status Convert(const CsvRecord& record, RecordSink& sink);
  Status ReadHeader(const CsvRecord& record, RecordSink& sink);
  void SetNames(const std::vector<std::string>& given);
  bool IsComment(const CsvRecord& record) const;
  bool MayBeFootnote(const CsvRecord& record, bool follows_gap) const;
  Status AddRow(const CsvRecord& record, RecordSink& sink);
  void Count(std::string_view what, uint64_t line);

  CsvLayout layout_;
  CsvSplitter splitter_;
  uint64_t reread_line_ = 0;  // Of the last record that was tried with the other kind of escapes.

  std::string header_text_;
  std::vector<std::string> header_;
  size_t named_count_ = 0;
  std::vector<std::string> names_;  // As JSON, with the colon.

  bool after_blank_ = false;
  bool was_spaced_ = false;           // The last row came after a blank line, or the header.
  std::vector<CsvRecord> footnotes_;  // Unless a row follows.
  std::map<std::string_view, Tally> tallies_;
  std::string json_;
};

}  // namespace packseek
