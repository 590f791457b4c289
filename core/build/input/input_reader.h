#pragma once

#include <optional>
#include <string>
#include <string_view>
#include <vector>

#include "build/input/csv.h"
#include "build/input/decompressor.h"
#include "build/input/json_records.h"
#include "build/input/log_lines.h"
#include "build/input/text_decoder.h"
#include "packseek/build_options.h"

namespace packseek {

// The format that a file's name stands for; empty if none.
std::string_view FormatOfName(std::string_view name);

Status CheckInputOptions(const BuildOptions& options);

// Takes the rows of an input, whatever its format was.
class RowSink : public RecordSink {
 public:
  // Any piece of an input that is NDJSON already.
  virtual Status AddNdjson(std::string_view text) = 0;
};

// What only the host can tell of an input.
struct InputHost {
  CodePageLoader load_code_page;  // Needed if the options name an encoding that has a code page.
  bool is_rows = false;           // The host wrote it, as NDJSON, from rows that it was given.
  bool is_one_of_many = false;
};

// Reads one input, however it was compressed, encoded and laid out.
class InputReader {
 public:
  // `page` is as for TextDecoder.
  InputReader(std::string_view name, const BuildOptions& options, const CodePage& page,
              const InputHost& host);

  Status Read(std::string_view bytes, RowSink& sink);
  Status Finish(RowSink& sink);

  // Known before the first row is given; 0 unless it is CSV.
  char csv_separator() const { return csv_separator_; }
  // These are known once it is finished.
  bool is_geojson() const { return json_ && json_->is_geojson(); }
  bool has_placed_rows() const { return has_placed_rows_; }
  bool is_lines() const { return lines_.has_value(); }
  std::vector<std::string> header() const {
    return csv_ ? csv_->header() : std::vector<std::string>();
  }

 private:
  // Follows the first value of JSON, to tell whether the input has any other.
  struct FirstValue {
    void Scan(std::string_view text);

    JsonNesting nesting;
    size_t scanned = 0;
    char last = 0;  // Other than white space.
    bool after_newline = false;
    bool spans_lines = false;
    bool is_followed = false;
  };

  Status ReadText(std::string_view text, RowSink& sink);
  std::string_view ChooseFormat(std::string_view sample) const;
  bool MayBeWrapper(std::string_view start) const;
  std::optional<RowsPath> GuessWrapper(std::string_view object) const;
  Status Start(bool is_at_end, RowSink& sink);
  void StartCsv(std::string_view sample, RowSink& sink);
  void StartJson(std::string_view start);

  BuildOptions options_;
  std::string_view named_format_;
  bool is_rows_;
  bool is_one_of_many_;
  Encoding encoding_;
  Decompressor decompressor_;
  TextDecoder decoder_;

  std::string held_;  // Until it has started.
  std::string_view format_;
  bool may_be_wrapper_ = false;
  FirstValue first_value_;
  bool has_started_ = false;
  bool has_placed_rows_ = false;
  char csv_separator_ = 0;
  std::optional<CsvConverter> csv_;
  std::optional<JsonRecords> json_;
  std::optional<LogLines> lines_;
};

}  // namespace packseek
