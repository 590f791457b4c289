#pragma once

#include <optional>
#include <set>
#include <string>
#include <string_view>

#include "build/input/stage.h"

namespace packseek {

inline constexpr std::string_view kGeometryField = "geometry";

// Whether `sample`, the start of a text, is that of a collection of features.
bool IsFeatureCollection(std::string_view sample);

// Whether `object` says that it is a feature, and has a geometry, be it null.
bool IsFeature(std::string_view object);

// Makes rows of the features of one input: each has its id, its properties and its geometry.
class FeatureRows {
 public:
  // None unless `object` is a feature, or a geometry alone.
  std::optional<std::string> RowOf(std::string_view object, RecordSink& sink);

 private:
  void NoteOnce(std::string note, RecordSink& sink);

  std::set<std::string> notes_;
};

}  // namespace packseek
