#include "build/schema/json_file.h"

#include <algorithm>
#include <cassert>
#include <functional>
#include <utility>

#include "base/codec/lanes.h"

namespace packseek {

JsonFile::JsonFile(std::string name, std::string_view text)
    : name_(std::move(name)),
      root_(Json::Parse(text)),
      first_line_(1 + CountByte(text.substr(0, text.find_first_not_of(" \t\r\n")), '\n')) {}

std::string JsonFile::PlaceOf(const Json& value) const {
  const std::string_view text = root_.text();
  // An absent value has its text elsewhere.
  const char* const start = value.text().data();
  const bool is_inside =
      std::less_equal()(text.data(), start) && std::less()(start, text.data() + text.size());
  assert(is_inside || value.is_null());
  const size_t offset = is_inside ? start - text.data() : 0;
  return Cat(name_, ", line ", first_line_ + CountByte(text.substr(0, offset), '\n'));
}

Status JsonFile::At(const Json& value, const Status& status) const {
  if (status.ok()) return status;
  const std::string message(status.message());
  // The name of a field, which may come first, is no hint at one of its options.
  const size_t field = message.find("field \"");
  const size_t colon = field == std::string::npos ? field : message.find("\": ", field);
  const size_t start = colon == std::string::npos ? 0 : colon + 1;

  Json named = value;
  size_t first = std::string::npos;
  for (const auto& [name, member] : value.Members()) {
    size_t at =
        std::min(message.find(Quoted(name), start), message.find(Cat(" ", name, " "), start));
    // A string says more than a name, which may be a word of the message by chance.
    if (member.String() && message.find(Quoted(*member.String()), start) != std::string::npos)
      at = 0;
    if (at >= first) continue;
    first = at;
    named = member;
  }
  return packseek::At(PlaceOf(named), status);
}

}  // namespace packseek
