#include "types/field.h"

#include <algorithm>
#include <numeric>

#include <absl/strings/ascii.h>

#include "base/json.h"
#include "base/status.h"

namespace packseek {
namespace {

size_t EditDistance(std::string_view a, std::string_view b) {
  std::vector<size_t> distances(b.size() + 1);
  std::iota(distances.begin(), distances.end(), 0);
  for (const char c : a) {
    size_t diagonal = distances[0]++;
    for (size_t j = 0; j < b.size(); ++j) {
      const size_t replace =
          diagonal + (absl::ascii_tolower(c) == absl::ascii_tolower(b[j]) ? 0 : 1);
      diagonal = distances[j + 1];
      distances[j + 1] = std::min({replace, distances[j] + 1, distances[j + 1] + 1});
    }
  }
  return distances.back();
}

}  // namespace

std::vector<std::string> SplitPath(std::string_view name) {
  std::vector<std::string> keys(1);
  for (size_t i = 0; i < name.size(); ++i) {
    if (name[i] == '.') {
      keys.emplace_back();
    } else {
      keys.back() += name[name.substr(i).starts_with("\\.") ? ++i : i];
    }
  }
  return keys;
}

std::string WithoutEscapes(std::string_view name) {
  std::string plain;
  for (const std::string& key : SplitPath(name)) plain += key + '.';
  plain.pop_back();
  return plain;
}

std::string EscapeDots(std::string_view key) {
  std::string escaped;
  for (const char c : key) escaped += c == '.' ? std::string("\\.") : std::string(1, c);
  return escaped;
}

bool IsAmbiguousPath(std::string_view name) {
  return name.find('.') != name.rfind('.') || name.find("\\.") != std::string_view::npos;
}

std::string UnknownFieldMessage(std::string_view name, const std::vector<std::string_view>& known) {
  constexpr size_t kLongestCompared = 100;
  constexpr size_t kMostListed = 12;
  std::string message = Cat("unknown field ", Quoted(name));
  if (known.empty()) return message;

  std::vector<size_t> distances;
  distances.reserve(known.size());
  for (const std::string_view other : known) {
    distances.push_back(
        EditDistance(name.substr(0, kLongestCompared), other.substr(0, kLongestCompared)));
  }
  const size_t nearest = std::min_element(distances.begin(), distances.end()) - distances.begin();
  if (distances[nearest] <= std::max(name.size(), known[nearest].size()) * 2 / 3) {
    return Cat(message, "; did you mean ", Quoted(known[nearest]), "?");
  }
  for (size_t i = 0; i < std::min(known.size(), kMostListed); ++i) {
    message += Cat(i == 0 ? "; the fields are " : ", ", Quoted(known[i]));
  }
  return known.size() > kMostListed ? Cat(message, " and ", known.size() - kMostListed, " more")
                                    : message;
}

}  // namespace packseek
