// The values of `{name}` in a filter. They are never read as part of it, whatever they hold.
#pragma once

#include <concepts>
#include <map>
#include <string>
#include <string_view>
#include <vector>

namespace packseek {

class Parameter {
 public:
  // NOLINTBEGIN(google-explicit-constructor): a parameter is written as its value.
  Parameter(const std::string& text);
  Parameter(const char* text) : Parameter(std::string(text)) {}
  Parameter(bool flag) : json_(flag ? "true" : "false") {}
  Parameter(std::integral auto number) : json_(std::to_string(number)) {}
  Parameter(double number);
  Parameter(const std::vector<Parameter>& list);
  // NOLINTEND(google-explicit-constructor)

  // For any value, such as a GeoJSON geometry. A search fails if it is not JSON.
  static Parameter FromJson(std::string_view json);

  const std::string& json() const { return json_; }

 private:
  std::string json_;
};

using Parameters = std::map<std::string, Parameter>;

}  // namespace packseek
