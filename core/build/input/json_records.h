#pragma once

#include <cstdint>
#include <optional>
#include <string>
#include <string_view>
#include <vector>

#include "build/input/json_parts.h"
#include "build/input/json_table.h"
#include "build/input/json_wrapper.h"
#include "build/input/stage.h"

namespace packseek {

// Finds the rows of JSON that is not one to a line: the items of an array, objects that span lines,
// the features of GeoJSON, or what a path leads to in each value. It follows only brackets and
// quotes, so that a wrapper may be of any size; the rows are checked later.
class JsonRecords {
 public:
  struct Options {
    // None if each object is a row or, in GeoJSON, may be a collection of features.
    std::optional<RowsPath> path;
    bool is_guessed = false;
    JsonTable::Options table;
  };

  explicit JsonRecords(const Options& options);

  Status Read(std::string_view text, RecordSink& sink);
  Status Finish(RecordSink& sink);

  bool is_geojson() const { return table_.is_geojson(); }

 private:
  // An object or an array on the way to the rows, or that holds them.
  struct Frame {
    bool is_object = false;
    size_t step = 0;  // How much of the path leads to it.
    uint64_t line = 0;
    uint64_t part_count = 0;
    bool has_match = false;
  };

  // What the value that is being read is for.
  enum class Use { kNone, kKey, kItem, kMember, kNeighbour, kFeatureMember, kNothing };

  bool holds_rows(const Frame& frame) const { return frame.step == path_.size(); }
  Status TakeBetweenValues(char c, RecordSink& sink);
  void TakeInValue(char c);
  Status StartValue(char c);
  Use UseOfValue(char c);
  Use Enter(char c, size_t step);
  Status EndValue(RecordSink& sink);
  Status EndFrame(char c, RecordSink& sink);
  Status EndTable(size_t step, RecordSink& sink);
  void LeaveOut(size_t step, const std::string& name);

  RowsPath path_;
  bool is_wrapped_;
  bool is_guessed_;
  JsonTable table_;

  std::vector<Frame> frames_;
  uint64_t line_ = 1;
  bool has_found_rows_ = false;
  std::vector<std::string> left_out_;
  bool left_out_more_ = false;
  std::string feature_;  // The members so far of what may be a feature, and not a collection.

  Use use_ = Use::kNone;
  JsonNesting nesting_;
  bool is_bare_ = false;  // A number or a word, which has no end of its own.
  bool after_space_ = false;
  uint64_t value_line_ = 1;
  std::string key_;
  std::string value_;
};

}  // namespace packseek
