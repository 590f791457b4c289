#pragma once

#include <string>
#include <string_view>

#include "base/json.h"
#include "base/status.h"

namespace packseek {

// A file of JSON that a person wrote, and which can say on what line a value stands. Each value
// given to it must come from root(), or be absent, which stands for the root.
class JsonFile {
 public:
  JsonFile(std::string name, std::string_view text);

  // Absent if the text is not JSON.
  const Json& root() const { return root_; }

  // As in "schema.json, line 3".
  std::string PlaceOf(const Json& value) const;
  // Puts a place in front of an error: that of the member of `value` that the error names first, by
  // its name or its string, or else that of `value`.
  Status At(const Json& value, const Status& status) const;

 private:
  std::string name_;
  Json root_;
  size_t first_line_;
};

}  // namespace packseek
