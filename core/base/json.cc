#include "base/json.h"

#include <algorithm>
#include <charconv>

#include "base/utf8.h"

namespace packseek {
namespace {

constexpr std::string_view kEscaped = "\"\\\b\f\n\r\t/";
constexpr std::string_view kEscapes = "\"\\bfnrt/";

template <typename Integer>
std::optional<Integer> WholeInteger(std::string_view text, int base = 10) {
  Integer value = 0;
  const char* const end = text.data() + text.size();
  const std::from_chars_result result = std::from_chars(text.data(), end, value, base);
  if (result.ec != std::errc() || result.ptr != end) return std::nullopt;
  return value;
}

}  // namespace

// The items of a long list seldom have details, and then take 24 bytes each.
struct Json::Node {
  struct Details {
    std::string name;    // In an object.
    std::string string;  // Without its escapes, if it has any.
    std::vector<Node> children;
  };

  Details& WithDetails() {
    if (!details) details = std::make_unique<Details>();
    return *details;
  }

  std::string_view text;
  std::unique_ptr<Details> details;
};

class Json::Parser {
 public:
  Parser(std::string_view text, bool builds_tree) : rest_(text), builds_tree_(builds_tree) {
    Take("\xEF\xBB\xBF");
  }

  bool Document(Node& root) { return Value(root, 0) && rest_.empty(); }

 private:
  static constexpr int kMostDepth = 512;

  bool Take(std::string_view expected) {
    if (!rest_.starts_with(expected)) return false;
    rest_.remove_prefix(expected.size());
    return true;
  }

  bool TakeAnyOf(std::string_view characters) {
    const size_t count = std::min(rest_.find_first_not_of(characters), rest_.size());
    rest_.remove_prefix(count);
    return count > 0;
  }

  void SkipSpaces() { TakeAnyOf(" \t\r\n"); }
  bool Digits() { return TakeAnyOf("0123456789"); }

  bool Value(Node& node, int depth) {
    SkipSpaces();
    const std::string_view start = rest_;
    bool ok = false;
    if (Take("{")) {
      ok = Children(node, "}", depth);
    } else if (Take("[")) {
      ok = Children(node, "]", depth);
    } else if (rest_.starts_with('"')) {
      ok = String(string_);
      const bool has_escapes = string_.size() + 2 != start.size() - rest_.size();
      if (has_escapes) node.WithDetails().string = string_;
    } else {
      ok = Take("true") || Take("false") || Take("null") || Number();
    }
    node.text = start.substr(0, start.size() - rest_.size());
    SkipSpaces();
    return ok;
  }

  bool Children(Node& parent, std::string_view closing, int depth) {
    std::vector<Node>& children = parent.WithDetails().children;
    SkipSpaces();
    if (Take(closing)) return true;
    do {
      if (!builds_tree_) children.clear();
      Node& child = children.emplace_back();
      if (depth == kMostDepth || (closing == "}" && !Name(child.WithDetails().name))) return false;
      if (!Value(child, depth + 1)) return false;
    } while (Take(","));
    return Take(closing);
  }

  bool Name(std::string& name) {
    SkipSpaces();
    if (!String(name)) return false;
    SkipSpaces();
    return Take(":");
  }

  bool Number() {
    Take("-");
    if (!Take("0") && !Digits()) return false;
    if (Take(".") && !Digits()) return false;
    if (!Take("e") && !Take("E")) return true;
    if (!Take("+")) Take("-");
    return Digits();
  }

  bool String(std::string& out) {
    out.clear();
    if (!Take("\"")) return false;
    while (!Take("\"")) {
      if (rest_.empty() || !(Take("\\") ? Escape(out) : Character(out))) return false;
    }
    return true;
  }

  bool Character(std::string& out) {
    size_t size = 0;
    const char32_t c = NextCodePoint(rest_, size);
    const std::string_view bytes = rest_.substr(0, size);
    out += bytes;
    rest_.remove_prefix(size);
    return c >= 0x20 && (c != kReplacementCharacter || bytes == "\uFFFD");
  }

  bool Escape(std::string& out) {
    if (!Take("u")) {
      const size_t i = rest_.empty() ? std::string_view::npos : kEscapes.find(rest_.front());
      if (i == std::string_view::npos) return false;
      out += kEscaped[i];
      rest_.remove_prefix(1);
      return true;
    }
    uint32_t c = 0;
    if (!CodeUnit(c) || c >> 10 == kLowSurrogates) return false;
    if (uint32_t low = 0; c >> 10 == kHighSurrogates) {
      if (!Take("\\u") || !CodeUnit(low) || low >> 10 != kLowSurrogates) return false;
      c = 0x10000 + ((c & 0x3FF) << 10 | (low & 0x3FF));
    }
    AppendCodePoint(c, out);
    return true;
  }

  bool CodeUnit(uint32_t& unit) {
    const std::string_view digits = rest_.substr(0, 4);
    const std::optional<uint64_t> value = WholeInteger<uint64_t>(digits, 16);
    rest_.remove_prefix(digits.size());
    unit = value.value_or(0);
    return value && digits.size() == 4;
  }

  static constexpr uint32_t kHighSurrogates = 0xD800 >> 10;
  static constexpr uint32_t kLowSurrogates = 0xDC00 >> 10;

  std::string_view rest_;
  bool builds_tree_;
  std::string string_;
};

Json Json::Parse(std::string_view text) {
  struct Document {
    std::string text;
    Node root;
  };
  const auto document = std::make_shared<Document>();
  document->text = text;
  Json json;
  if (Parser(document->text, /*builds_tree=*/true).Document(document->root))
    json.node_ = {document, &document->root};
  return json;
}

std::string_view Json::Validate(std::string_view text) {
  Node root;
  return Parser(text, /*builds_tree=*/false).Document(root) ? root.text : "";
}

Json Json::Child(const Node& child) const {
  Json json;
  json.node_ = {node_, &child};
  return json;
}

std::string_view Json::text() const { return node_ ? node_->text : "null"; }
bool Json::is_null() const { return text() == "null"; }
bool Json::is_object() const { return text().starts_with('{'); }
bool Json::is_array() const { return text().starts_with('['); }

Json Json::operator[](std::string_view key) const {
  for (size_t i = is_object() ? node_->details->children.size() : 0; i-- > 0;) {
    const Node& member = node_->details->children[i];
    if (member.details->name == key) return Child(member);
  }
  return {};
}

std::vector<Json> Json::Items() const {
  std::vector<Json> items;
  if (!is_array()) return items;
  items.reserve(node_->details->children.size());
  for (const Node& item : node_->details->children) items.push_back(Child(item));
  return items;
}

std::vector<std::pair<std::string_view, Json>> Json::Members() const {
  std::vector<std::pair<std::string_view, Json>> members;
  if (!is_object()) return members;
  for (const Node& member : node_->details->children)
    members.emplace_back(member.details->name, Child(member));
  return members;
}

std::optional<uint64_t> Json::Unsigned() const { return WholeInteger<uint64_t>(text()); }
std::optional<int64_t> Json::Signed() const { return WholeInteger<int64_t>(text()); }

std::optional<std::string_view> Json::String() const {
  if (!text().starts_with('"')) return std::nullopt;
  if (node_->details && !node_->details->string.empty()) return node_->details->string;
  return text().substr(1, text().size() - 2);
}

std::optional<bool> Json::Bool() const {
  if (text() != "true" && text() != "false") return std::nullopt;
  return text() == "true";
}

std::vector<std::string> Json::Strings() const {
  std::vector<std::string> strings;
  for (const Json& item : Items()) strings.emplace_back(item.String().value_or(""));
  return strings;
}

void AppendJsonString(std::string_view text, std::string& out) {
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
