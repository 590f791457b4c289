#pragma once

#include <cstdint>
#include <string>
#include <string_view>

#include "build/input/stage.h"

namespace packseek {

inline constexpr std::string_view kGeometryField = "geometry";

// Finds the rows of JSON that is not one to a line: the items of an array, objects that span lines,
// or the features of GeoJSON. It follows only brackets and quotes; the rest is checked later.
class JsonRecords {
 public:
  // Whether `sample`, the start of a text, is that of a collection of features.
  static bool IsGeoJson(std::string_view sample);

  // A feature's row has its id, its properties and its geometry.
  explicit JsonRecords(bool is_geojson) : is_geojson_(is_geojson) {}

  Status Read(std::string_view text, RecordSink& sink);
  Status Finish(RecordSink& sink);

 private:
  enum class Place { kOutside, kInArray, kInFeatures, kAfterFeatures };

  Status TakeBetweenRecords(char c, RecordSink& sink);
  Status TakeInRecord(char c, RecordSink& sink);
  Status EndRecord(RecordSink& sink);

  bool is_geojson_;
  Place place_ = Place::kOutside;
  uint64_t line_ = 1;
  uint64_t record_line_ = 1;
  uint64_t depth_ = 0;  // Within the record.
  bool is_in_string_ = false;
  bool is_escaped_ = false;
  bool after_space_ = false;
  std::string record_;
};

}  // namespace packseek
