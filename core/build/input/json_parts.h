// The parts of JSON that is not yet checked, and may be cut short, as views of its text.
#pragma once

#include <cstdint>
#include <optional>
#include <string_view>
#include <vector>

namespace packseek {

// Follows the quotes and brackets of JSON, a byte at a time.
class JsonNesting {
 public:
  void Take(char c) {
    if (is_in_string_) {
      is_in_string_ = is_escaped_ || c != '"';
      is_escaped_ = !is_escaped_ && c == '\\';
    } else if (c == '"') {
      is_in_string_ = true;
    } else if (c == '{' || c == '[') {
      ++depth_;
    } else if ((c == '}' || c == ']') && depth_ > 0) {
      --depth_;
    }
  }

  bool is_in_string() const { return is_in_string_; }
  bool is_outside() const { return depth_ == 0 && !is_in_string_; }

 private:
  uint64_t depth_ = 0;
  bool is_in_string_ = false;
  bool is_escaped_ = false;
};

// A member of an object, or an item of an array.
struct RawPart {
  std::string_view key;  // With its quotes and escapes; empty in an array.
  std::string_view value;
  bool is_cut = false;  // The text ends before anything shows that the value has.
};

// Gives the parts of an object or an array one by one, and none for any other value.
class PartCursor {
 public:
  explicit PartCursor(std::string_view json);

  std::optional<RawPart> Next();

 private:
  std::string_view Take(bool& is_cut);

  bool is_object_;
  std::string_view rest_;
};

std::vector<RawPart> FirstParts(std::string_view json, size_t most = SIZE_MAX);

// Of those with that name, which needs no escapes, the last; empty if there is none.
std::string_view ValueNamed(const std::vector<RawPart>& members, std::string_view name);

}  // namespace packseek
