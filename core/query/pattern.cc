#include "query/pattern.h"

#include "base/utf8.h"

namespace packseek {

void Pattern::AddGap(Gap gap) {
  pieces_.back().gap = gap;
  pieces_.emplace_back();
}

bool Pattern::is_prefix() const {
  return pieces_.size() == 2 && pieces_[0].gap == Gap::kAnyRun && pieces_[1].text.empty();
}

// On a mismatch only the latest run needs to grow, so the time is at worst quadratic.
bool Pattern::Matches(std::string_view text) const {
  size_t piece = 0;
  size_t at = 0;
  size_t piece_after_run = 0;  // 0 until a run has been seen.
  size_t end_of_run = 0;
  while (true) {
    if (const Piece& wanted = pieces_[piece]; text.substr(at).starts_with(wanted.text)) {
      at += wanted.text.size();
      if (wanted.gap == Gap::kNone && at == text.size()) return true;
      if (wanted.gap == Gap::kAnyRun) {
        piece_after_run = ++piece;
        end_of_run = at;
        continue;
      }
      if (wanted.gap == Gap::kOneCharacter && at < text.size()) {
        NextCodePoint(text, at);
        ++piece;
        continue;
      }
    }
    if (piece_after_run == 0 || end_of_run == text.size()) return false;
    NextCodePoint(text, end_of_run);
    piece = piece_after_run;
    at = end_of_run;
  }
}

Pattern Pattern::NormalizedBy(const Analyzer& analyzer) const {
  Pattern normal = *this;
  for (Piece& piece : normal.pieces_) piece.text = analyzer.Normalize(piece.text);
  return normal;
}

}  // namespace packseek
