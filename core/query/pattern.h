#pragma once

#include <string>
#include <string_view>
#include <vector>

#include "text/analyzer.h"

namespace packseek {

// Text with wildcards, as in `like "a%b_"` and `a*b?`. It matches whole strings.
class Pattern {
 public:
  enum class Gap { kNone, kOneCharacter, kAnyRun };

  // Literal text and the wildcard that follows it. Only the last piece has none.
  struct Piece {
    std::string text;
    Gap gap = Gap::kNone;
  };

  void AddText(std::string_view text) { pieces_.back().text += text; }
  void AddGap(Gap gap);

  const std::vector<Piece>& pieces() const { return pieces_; }
  // What every match starts with.
  const std::string& prefix() const { return pieces_.front().text; }
  bool is_literal() const { return pieces_.size() == 1; }
  // Whether it matches exactly the strings that start with prefix().
  bool is_prefix() const;

  bool Matches(std::string_view text) const;
  Pattern NormalizedBy(const Analyzer& analyzer) const;

 private:
  std::vector<Piece> pieces_ = {Piece()};
};

}  // namespace packseek
