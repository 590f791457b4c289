#pragma once

#include <optional>
#include <string_view>
#include <vector>

namespace packseek {

// A set of Unicode characters.
class CharSet {
 public:
  static constexpr char32_t kLast = 0x10FFFF;

  CharSet() = default;
  CharSet(char32_t first, char32_t last) : runs_{{first, last}} {}

  // By a general category ("L", "Lu"), a script ("Han"), or one of a few other properties.
  static std::optional<CharSet> Named(std::string_view name);

  bool Overlaps(char32_t first, char32_t last) const;
  bool Contains(char32_t c) const { return Overlaps(c, c); }
  // Its member, if it has just one.
  std::optional<char32_t> Only() const;

  CharSet& Add(char32_t first, char32_t last);
  CharSet& Add(const CharSet& other);
  CharSet Complement() const;
  // With all that Unicode's simple case folding makes equal to a member, as "K" is to the kelvin
  // sign.
  CharSet InAnyCase() const;
  // Adds each character that is in the set while the one before it is not, and the reverse.
  void AppendBoundaries(std::vector<char32_t>& boundaries) const;

 private:
  struct Run {
    char32_t first;
    char32_t last;
  };

  std::vector<Run> runs_;  // Ascending, and apart.
};

// A row of the tables that cmake/UnicodeTables.cmake writes.
struct NamedCharacters {
  char32_t first;
  char32_t last;
  const char* name;
};

}  // namespace packseek
