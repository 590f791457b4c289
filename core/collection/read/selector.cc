#include "collection/read/selector.h"

#include <algorithm>

#include <absl/strings/ascii.h>

#include "base/json.h"
#include "base/utf8.h"

namespace packseek {
namespace {

bool IsInLabelName(char c) { return absl::ascii_isalnum(c) || c == '_' || c == '.'; }

class SelectorText {
 public:
  explicit SelectorText(std::string_view text) : text_(text), rest_(text) {}

  Place place() {
    SkipSpaces();
    return {"select", 1 + CountCodePoints(text_.substr(0, text_.size() - rest_.size()))};
  }

  bool AtEnd() {
    SkipSpaces();
    return rest_.empty();
  }

  bool Take(std::string_view symbol) {
    SkipSpaces();
    if (!rest_.starts_with(symbol)) return false;
    rest_.remove_prefix(symbol.size());
    return true;
  }

  StatusOr<std::string> Name() {
    SkipSpaces();
    const std::string name(rest_.begin(),
                           std::find_if_not(rest_.begin(), rest_.end(), IsInLabelName));
    if (!IsLabelName(name)) return place().Error("expected the name of a label");
    rest_.remove_prefix(name.size());
    return name;
  }

  // With JSON's escapes or, between backticks, with none.
  StatusOr<std::string> String() {
    const Place start = place();
    const char quote = rest_.empty() ? '\0' : rest_.front();
    size_t end = 1;
    while (end < rest_.size() && rest_[end] != quote)
      end += rest_[end] == '\\' && quote == '"' ? 2 : 1;
    const Json json = Json::Parse(rest_.substr(0, end + 1));
    if (end >= rest_.size() || (quote != '`' && !json.String()))
      return start.Error("expected a string in double quotes, or in backticks");
    std::string value(json.String().value_or(rest_.substr(1, end - 1)));
    rest_.remove_prefix(end + 1);
    return value;
  }

 private:
  void SkipSpaces() {
    while (!rest_.empty() && absl::ascii_isspace(rest_.front())) rest_.remove_prefix(1);
  }

  std::string_view text_;
  std::string_view rest_;
};

}  // namespace

bool IsLabelName(std::string_view name) {
  return !name.empty() && !absl::ascii_isdigit(name.front()) &&
         std::all_of(name.begin(), name.end(), IsInLabelName);
}

StatusOr<Selector> Selector::Parse(std::string_view text) {
  SelectorText in(text);
  Selector selector;
  const bool has_braces = in.Take("{");
  while (has_braces ? !in.Take("}") : !in.AtEnd()) {
    Test& test = selector.tests_.emplace_back();
    ASSIGN_OR_RETURN(test.label, in.Name());
    test.is_negated = in.Take("!");
    const bool is_regex = in.Take(test.is_negated ? "~" : "=~");
    if (!is_regex && !in.Take("=")) return in.place().Error("expected =, !=, =~ or !~");
    const Place place = in.place();
    ASSIGN_OR_RETURN(test.value, in.String());
    if (is_regex) {
      StatusOr<std::shared_ptr<Matcher>> regex = MatchRegex(test.value);
      if (!regex.ok()) return place.Error(regex.status().message());
      test.regex = *std::move(regex);
    }
    if (in.Take(",")) continue;
    if (has_braces && !in.Take("}")) return in.place().Error("expected a comma or }");
    break;
  }
  if (!in.AtEnd()) return in.place().Error("expected the end");
  return selector;
}

bool Selector::Matches(const Fragment& fragment) const {
  Labels labels = tests_.empty() ? Labels() : fragment.AllLabels();
  return std::all_of(tests_.begin(), tests_.end(), [&](const Test& test) {
    const std::string& value = labels[test.label];
    return (test.regex ? test.regex->Matches(value) : value == test.value) != test.is_negated;
  });
}

void Selector::KeepMatching(std::vector<Fragment>& fragments) const {
  std::erase_if(fragments, [&](const Fragment& fragment) { return !Matches(fragment); });
}

}  // namespace packseek
