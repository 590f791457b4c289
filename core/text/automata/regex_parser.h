#pragma once

#include <cstdint>
#include <string_view>
#include <vector>

#include "text/automata/automaton.h"

namespace packseek {

// The syntax tree of a regular expression.
struct RegexTree {
  enum Kind { kChars, kAnchor, kSequence, kChoice, kRepeat };
  static constexpr uint32_t kUnbounded = UINT32_MAX;

  Kind kind = kSequence;
  std::vector<RegexTree> parts;
  Nfa::Id chars = 0;
  uint32_t fewest = 0;
  uint32_t most = 0;
  bool is_lazy = false;
  Nfa::Condition condition = Nfa::kAlways;
};

// Adds the pattern's sets of characters to `nfa`, where the tree refers to them.
StatusOr<RegexTree> ParseRegex(std::string_view pattern, RegexSyntax syntax, Nfa& nfa);

}  // namespace packseek
