#pragma once

#include <cstdint>
#include <string>
#include <string_view>

#include "base/json.h"
#include "base/json_text.h"
#include "base/status.h"

namespace packseek {

// Writes an object, member by member.
class JsonObject {
 public:
  // `json` is already JSON.
  JsonObject& Raw(std::string_view name, std::string_view json) {
    StartMember(name, json_);
    json_ += json;
    return *this;
  }
  JsonObject& Number(std::string_view name, uint64_t number) { return Raw(name, Cat(number)); }
  JsonObject& Flag(std::string_view name, bool flag) { return Raw(name, flag ? "true" : "false"); }
  JsonObject& String(std::string_view name, std::string_view text) {
    StartMember(name, json_);
    AppendJsonString(text, json_);
    return *this;
  }
  JsonObject& UnlessEmpty(std::string_view name, std::string_view text) {
    return text.empty() ? *this : String(name, text);
  }

  std::string Close() { return std::move(json_) + '}'; }

 private:
  std::string json_ = "{";
};

}  // namespace packseek
