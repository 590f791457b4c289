#pragma once

#include <optional>
#include <string>
#include <string_view>
#include <utility>
#include <vector>

#include "ingest/csv.h"
#include "ingest/ndjson.h"

namespace packseek {

// Cuts inputs, given in pieces of any size, into chunks of NDJSON that can be parsed side by side.
// The chunks do not depend on the pieces.
class Chunker {
 public:
  // `format` is as in BuildOptions, and `whole_objects` as in Lines.
  Chunker(std::string format, std::vector<std::string> whole_objects)
      : format_(std::move(format)), whole_objects_(std::move(whole_objects)) {}

  // `name` stands for the input in errors.
  void StartInput(std::string name);
  Status Read(std::string_view bytes);
  Status EndInput();

  const std::string& input_name() const { return open_.source; }
  size_t ready_count() const { return ready_.size(); }
  std::vector<Lines> TakeReady() { return std::exchange(ready_, {}); }

 private:
  Status ReadNdjson(std::string_view bytes);
  void CloseChunk();

  std::string format_;
  std::vector<std::string> whole_objects_;
  bool at_start_ = true;
  std::optional<CsvConverter> csv_;
  Lines open_;
  std::vector<Lines> ready_;
};

}  // namespace packseek
