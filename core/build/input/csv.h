#pragma once

#include <string>
#include <string_view>
#include <vector>

#include "build/input/csv_layout.h"
#include "build/input/csv_splitter.h"
#include "build/input/stage.h"

namespace packseek {

// Rewrites each record of CSV as a JSON object. An empty cell becomes null; a cell spelled like a
// JSON number, `true` or `false` becomes that.
class CsvConverter {
 public:
  explicit CsvConverter(const CsvLayout& layout)
      : header_line_(layout.header_line), splitter_(layout.separator, layout.has_spaces) {}

  Status Read(std::string_view text, RecordSink& sink);
  Status Finish(RecordSink& sink);

 private:
  Status Convert(const CsvRecord& record, RecordSink& sink);
  Status ReadHeader(const CsvRecord& record, RecordSink& sink);

  uint64_t header_line_;
  CsvSplitter splitter_;
  std::string header_;
  size_t named_count_ = 0;
  std::vector<std::string> names_;  // As JSON, with the colon.
  std::string json_;
};

}  // namespace packseek
