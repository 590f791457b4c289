#pragma once

#include <optional>
#include <string>
#include <string_view>

#include "build/input/csv.h"
#include "build/input/decompressor.h"
#include "build/input/json_records.h"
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

// Reads one input, however it was compressed, encoded and laid out.
class InputReader {
 public:
  InputReader(std::string_view name, const BuildOptions& options);

  Status Read(std::string_view bytes, RowSink& sink);
  Status Finish(RowSink& sink);

  // These are known before the first row is given.
  char csv_separator() const { return csv_separator_; }  // 0 unless it is CSV.
  bool is_geojson() const { return is_geojson_; }

 private:
  Status ReadText(std::string_view text, RowSink& sink);
  Status Start(RowSink& sink);

  std::string format_;  // As asked for.
  std::string_view named_format_;
  uint64_t header_line_;
  Decompressor decompressor_;
  TextDecoder decoder_;

  std::string sample_;
  bool has_started_ = false;
  char csv_separator_ = 0;
  bool is_geojson_ = false;
  std::optional<CsvConverter> csv_;
  std::optional<JsonRecords> json_;
};

}  // namespace packseek
