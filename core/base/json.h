#pragma once

#include <cstdint>
#include <memory>
#include <optional>
#include <string>
#include <string_view>
#include <utility>
#include <vector>

namespace packseek {

// A read-only value in untrusted JSON. No access can fail: a missing member or a value of another
// type reads as absent. Values share their document; views last as long as any of them.
//
// Writers use nlohmann::json. Its parser would add 20 kB to what every page downloads.
class Json {
 public:
  Json() = default;

  // An absent value if `text` is not JSON.
  static Json Parse(std::string_view text);
  // The text of the value that Parse would give, or nothing if it would fail. It builds no tree.
  static std::string_view Validate(std::string_view text);

  bool is_null() const;  // Absent, or JSON's null.
  bool is_object() const;
  bool is_array() const;

  // Of members with one name, the last.
  Json operator[](std::string_view key) const;
  std::vector<Json> Items() const;
  std::vector<std::pair<std::string_view, Json>> Members() const;

  std::optional<uint64_t> Unsigned() const;
  std::optional<int64_t> Signed() const;
  std::optional<std::string_view> String() const;
  std::optional<bool> Bool() const;
  bool IsTrue() const { return Bool().value_or(false); }
  // The strings in an array.
  std::vector<std::string> Strings() const;

  // As it was spelt; "null" if absent.
  std::string_view text() const;

 private:
  struct Node;
  class Parser;

  Json Child(const Node& child) const;

  std::shared_ptr<const Node> node_;
};

// Appends `text` as a JSON string. Bytes that are not UTF-8 become U+FFFD.
void AppendJsonString(std::string_view text, std::string& out);

// `text` as a JSON string, shortened if long: the safe way to show users' text in a message.
std::string Quoted(std::string_view text);

}  // namespace packseek
