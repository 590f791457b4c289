#include "packseek/parameter.h"

#include "base/json.h"
#include "base/json_text.h"
#include "types/number.h"

namespace packseek {

Parameter::Parameter(const std::string& text) { AppendJsonString(text, json_); }

Parameter::Parameter(double number) { AppendFloat(number, json_); }

Parameter::Parameter(const std::vector<Parameter>& list) : json_("[") {
  for (const Parameter& item : list) {
    Separate(json_);
    json_ += item.json_;
  }
  json_ += ']';
}

Parameter Parameter::FromJson(std::string_view json) {
  Parameter parameter = false;
  parameter.json_ = json;
  return parameter;
}

}  // namespace packseek
