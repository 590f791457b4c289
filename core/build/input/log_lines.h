#pragma once

#include <cstdint>
#include <string>
#include <string_view>

#include "build/input/stage.h"

namespace packseek {

inline constexpr std::string_view kMessageField = "message";

// Makes a row of each line of plain text: the whole line as its `message` and, if it starts with a
// date, that as its `time`. Blank lines are passed over.
class LogLines {
 public:
  Status Read(std::string_view text, RecordSink& sink);
  Status Finish(RecordSink& sink);

 private:
  Status EndLine(RecordSink& sink);

  std::string line_;
  uint64_t number_ = 1;
  bool after_return_ = false;
  uint64_t first_garbled_line_ = 0;
  std::string json_;
};

}  // namespace packseek
