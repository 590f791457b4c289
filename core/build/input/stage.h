// What the steps from a user's file to rows have in common. Each takes its input in pieces of any
// size, and gives the same output however it is cut.
#pragma once

#include <cstdint>
#include <functional>
#include <string>
#include <string_view>

#include "base/status.h"

namespace packseek {

inline constexpr size_t kMostFields = 4096;
inline constexpr size_t kLongestLine = 32 << 20;
inline constexpr std::string_view kByteOrderMark = "\xEF\xBB\xBF";

// How much is looked at before a guess about the rest.
inline constexpr size_t kSampleSize = 64 << 10;

using TextSink = std::function<Status(std::string_view)>;

// Takes what is made of an input that is not NDJSON. `line` is where a record began.
class RecordSink {
 public:
  virtual ~RecordSink() = default;

  // `json` has no line break.
  virtual Status AddRecord(uint64_t line, std::string_view json) = 0;
  // Fails, unless bad lines are skipped.
  virtual Status Reject(uint64_t line, std::string_view cause, std::string_view text) = 0;
  // Tells the user of a guess.
  virtual void Note(std::string_view note) = 0;
};

// Errors of the steps leave out the input's name, which their caller adds.
template <typename... Pieces>
Status BadLine(uint64_t line, const Pieces&... pieces) {
  return BadInput(", line ", line, ": ", Cat(pieces...));
}

template <typename... Pieces>
Status BadFile(const Pieces&... pieces) {
  return BadInput(": ", Cat(pieces...));
}

}  // namespace packseek
