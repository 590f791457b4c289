#include "base/json.h"

#include <nlohmann/json.hpp>

#include "base/utf8.h"

namespace packseek {

Json Json::Parse(std::string_view text) {
  auto document = std::make_shared<const nlohmann::json>(
      nlohmann::json::parse(text, nullptr, /*allow_exceptions=*/false));
  Json json;
  if (!document->is_discarded()) json.value_ = std::move(document);
  return json;
}

Json Json::Child(const nlohmann::json& child) const {
  Json json;
  json.value_ = std::shared_ptr<const nlohmann::json>(value_, &child);
  return json;
}

bool Json::is_null() const { return !value_ || value_->is_null(); }
bool Json::is_object() const { return value_ && value_->is_object(); }
bool Json::is_array() const { return value_ && value_->is_array(); }

Json Json::operator[](std::string_view key) const {
  if (!is_object()) return {};
  const auto member = value_->find(key);
  return member == value_->end() ? Json() : Child(*member);
}

std::vector<Json> Json::Items() const {
  std::vector<Json> items;
  if (!is_array()) return items;
  for (const nlohmann::json& item : *value_) items.push_back(Child(item));
  return items;
}

std::vector<std::pair<std::string_view, Json>> Json::Members() const {
  std::vector<std::pair<std::string_view, Json>> members;
  if (!is_object()) return members;
  for (const auto& [key, value] : value_->get_ref<const nlohmann::json::object_t&>()) {
    members.emplace_back(key, Child(value));
  }
  return members;
}

std::optional<uint64_t> Json::Unsigned() const {
  if (!value_ || !value_->is_number_unsigned()) return std::nullopt;
  return value_->get<uint64_t>();
}

std::optional<std::string_view> Json::String() const {
  if (!value_ || !value_->is_string()) return std::nullopt;
  return value_->get_ref<const std::string&>();
}

std::optional<int64_t> Json::Signed() const {
  if (!value_ || !value_->is_number_integer() || Unsigned() > INT64_MAX) return std::nullopt;
  return value_->get<int64_t>();
}

std::optional<bool> Json::Bool() const {
  if (!value_ || !value_->is_boolean()) return std::nullopt;
  return value_->get<bool>();
}

std::vector<std::string> Json::Strings() const {
  std::vector<std::string> strings;
  for (const Json& item : Items()) strings.emplace_back(item.String().value_or(""));
  return strings;
}

const nlohmann::json& Json::value() const {
  static const auto* const null = new nlohmann::json();
  return value_ ? *value_ : *null;
}

void AppendJsonString(std::string_view text, std::string& out) {
  constexpr std::string_view kEscaped = "\"\\\b\f\n\r\t";
  constexpr std::string_view kEscapes = "\"\\bfnrt";
  out += '"';
  size_t copied = 0;
  for (size_t at = 0; at < text.size();) {
    const size_t start = at;
    const char32_t c = NextCodePoint(text, at);
    if (c >= 0x20 && c != '"' && c != '\\' && c != kReplacementCharacter) continue;
    out += text.substr(copied, start - copied);
    copied = at;
    if (c == kReplacementCharacter) {
      AppendCodePoint(c, out);
    } else if (const size_t i = kEscaped.find(static_cast<char>(c)); i != std::string_view::npos) {
      out += {'\\', kEscapes[i]};
    } else {
      out += {'\\', 'u', '0', '0', "01"[c / 16], "0123456789abcdef"[c % 16]};
    }
  }
  out += text.substr(copied);
  out += '"';
}

std::string Quoted(std::string_view text) {
  constexpr size_t kMostBytes = 80;
  size_t end = 0;
  while (end < text.size() && end < kMostBytes) NextCodePoint(text, end);
  std::string quoted;
  AppendJsonString(text.substr(0, end), quoted);
  if (end < text.size()) quoted += "...";
  return quoted;
}

}  // namespace packseek
