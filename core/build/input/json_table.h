#pragma once

#include <cstdint>
#include <optional>
#include <string>
#include <string_view>
#include <vector>

#include "build/input/geojson.h"
#include "build/input/json_wrapper.h"
#include "build/input/stage.h"

namespace packseek {

// Makes rows of the items or members that hold a table in JSON, in any of pandas' forms. It holds
// them back only until their form is clear, except for columns, of which it needs all.
//
// Values come without white space. An input may have several tables, all in the form of its first.
class JsonTable {
 public:
  struct Options {
    bool is_geojson = false;
    bool is_wrapped = false;         // Then the first row shows whether they are features.
    bool is_keyed = false;           // The members of an object are rows, whatever they look like.
    std::optional<bool> has_header;  // Whether the first of some arrays names the others' items.
  };

  explicit JsonTable(const Options& options);

  Status AddItem(uint64_t line, std::string value, RecordSink& sink);
  Status AddMember(uint64_t line, std::string key, std::string value, RecordSink& sink);
  // Of an array or an object. Arrays wait for EndTable, since their names may follow them.
  Status EndParts(uint64_t line, bool is_object, RecordSink& sink);

  // What stands beside the table: the names of its columns, or its index.
  static bool MayUse(std::string_view name) { return name == "index" || NamesColumns(name); }
  void AddNeighbour(std::string name, std::string value);
  // Adds the names of the neighbours that were of no use.
  Status EndTable(std::vector<std::string>& unused, RecordSink& sink);

  bool is_geojson() const { return options_.is_geojson; }

 private:
  struct Part {
    uint64_t line = 0;
    std::string key;
    std::string value;
  };
  struct Neighbour {
    std::string name;
    std::string value;
    bool is_used = false;
  };
  enum class Items { kUnknown, kObjects, kArrays };

  Status AddObject(uint64_t line, std::string_view object, RecordSink& sink);
  bool Hold(Part part);

  void NameItems(RecordSink& sink);
  bool HeldStartWithHeader() const;
  Status ReleaseArrays(RecordSink& sink);
  Status AddArray(const Part& array, RecordSink& sink);

  void ChooseOrient(RecordSink& sink);
  Status ReleaseKeyed(RecordSink& sink);
  Status ReleaseColumns(RecordSink& sink);
  Status ReleaseFields(uint64_t line, RecordSink& sink);

  Options options_;
  FeatureRows features_;
  bool has_rows_ = false;
  std::vector<Part> held_;
  size_t held_bytes_ = 0;
  std::vector<Neighbour> neighbours_;

  Items items_ = Items::kUnknown;
  bool are_items_named_ = false;
  bool has_noted_names_ = false;
  std::vector<std::string> names_;  // As JSON.
  std::string index_;
  std::optional<PartCursor> labels_;  // In `index_`.

  std::optional<Orient> orient_;
  std::string key_name_;  // As JSON.
  bool are_keys_numbers_ = false;
  bool are_keys_positions_ = false;  // So far. Then they say nothing.
  uint64_t position_ = 0;
};

}  // namespace packseek
