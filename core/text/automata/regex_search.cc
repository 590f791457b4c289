// Finds a regular expression anywhere in a text with a lazy DFA: a transition is worked out from
// the NFA when it is first taken, and looked up from then on. The time is linear in the text.

#include <algorithm>
#include <map>
#include <utility>

#include <absl/strings/ascii.h>

#include "base/utf8.h"
#include "text/automata/automaton.h"

namespace packseek {
namespace {

// What stands on one side of a position. It is all that anchors need to know.
enum class Side : uint8_t { kTextEdge, kNewline, kWordByte, kOtherByte };

Side SideOf(char32_t c) {
  if (c == '\n') return Side::kNewline;
  return c < 0x80 && (absl::ascii_isalnum(c) || c == '_') ? Side::kWordByte : Side::kOtherByte;
}

bool Holds(Nfa::Condition condition, Side before, Side after) {
  switch (condition) {
    case Nfa::kAlways: return true;
    case Nfa::kTextStart: return before == Side::kTextEdge;
    case Nfa::kTextEnd: return after == Side::kTextEdge;
    case Nfa::kLineStart: return before <= Side::kNewline;
    case Nfa::kLineEnd: return after <= Side::kNewline;
    default: break;
  }
  const bool is_word_edge = (before == Side::kWordByte) != (after == Side::kWordByte);
  return is_word_edge == (condition == Nfa::kWordEdge);
}

// The text that every match starts with.
std::string LeadingLiteral(const Nfa& nfa) {
  std::string literal;
  for (Nfa::Id id = nfa.start; id != Nfa::kAccept; id = nfa.nodes[id].next) {
    const Nfa::Node& node = nfa.nodes[id];
    if (node.condition != Nfa::kAlways) continue;
    if (node.chars >= nfa.sets.size()) break;
    const std::optional<char32_t> only = nfa.sets[node.chars].Only();
    if (!only || *only == kReplacementCharacter) break;
    AppendCodePoint(*only, literal);
  }
  return literal;
}

class RegexSearch final : public Matcher {
 public:
  explicit RegexSearch(Nfa nfa)
      : nfa_(std::move(nfa)),
        literal_(LeadingLiteral(nfa_)),
        is_anchored_(nfa_.nodes[nfa_.start].condition == Nfa::kTextStart) {
    for (const CharSet& set : nfa_.sets) set.AppendBoundaries(wide_classes_);
    std::erase_if(wide_classes_, [](char32_t c) { return c < kAsciiColumns; });
    std::sort(wide_classes_.begin(), wide_classes_.end());
    wide_classes_.erase(std::unique(wide_classes_.begin(), wide_classes_.end()),
                        wide_classes_.end());
    // The last column is for the end of the text.
    width_ = kAsciiColumns + wide_classes_.size() + 1;
    Reset();
  }

  bool Matches(std::string_view text) override {
    // The loop leaves its fast path only for the states up to this one.
    const Row last_special = literal_.empty() || is_anchored_ ? kFailed : IdleRow(Side::kOtherByte);
    Row row = IdleRow(Side::kTextEdge);
    for (size_t at = 0; at < text.size();) {
      if (row <= last_special) {
        if (row <= kFailed) break;
        // No match is under way, so none starts before the literal does.
        const size_t start = text.find(literal_, at);
        if (start == std::string_view::npos) return false;
        if (start > at) row = IdleRow(SideOf(static_cast<unsigned char>(text[start - 1])));
        at = start;
      }
      const char32_t c = NextCodePoint(text, at);
      const size_t column = ColumnOf(c);
      const Row next = table_[row + column];
      row = next != kUnknown ? next : Learn(row, column, c);
    }
    if (row <= kFailed) return row == kMatched;
    Row& outcome = table_[row + width_ - 1];
    if (outcome == kUnknown)
      outcome = StepsFrom(StateAt(row), Side::kTextEdge).has_value() ? kFailed : kMatched;
    return outcome == kMatched;
  }

  bool MayMatchBetween(std::string_view /*low*/,
                       std::optional<std::string_view> /*high*/) override {
    return true;
  }

  std::string Prefix() override { return is_anchored_ ? literal_ : ""; }

 private:
  using Nodes = std::vector<Nfa::Id>;
  using Row = uint32_t;  // Where a state's transitions start in the table.

  // The nodes that wait at a position, sorted, and what stands before it.
  using State = std::pair<Nodes, Side>;

  static constexpr Row kUnknown = 0;
  static constexpr Row kMatched = 1;
  static constexpr Row kFailed = 2;
  static constexpr Row kFirstRow = 3;
  static constexpr char32_t kAsciiColumns = 0x80;
  static constexpr size_t kMostCells = 1 << 19;  // Of the table, and of the states' nodes.

  Row IdleRow(Side before) const { return kFirstRow + static_cast<Row>(before) * width_; }
  const State& StateAt(Row row) const { return *states_[(row - kFirstRow) / width_]; }

  size_t ColumnOf(char32_t c) const {
    if (c < kAsciiColumns) return c;
    const auto next_class = std::upper_bound(wide_classes_.begin(), wide_classes_.end(), c);
    return kAsciiColumns + (next_class - wide_classes_.begin() - 1);
  }

  void Reset() {
    table_.assign(kFirstRow, kUnknown);
    rows_.clear();
    states_.clear();
    cells_ = 0;
    for (const Side side : {Side::kTextEdge, Side::kNewline, Side::kWordByte, Side::kOtherByte})
      Intern({{}, side});
  }

  Row Intern(State state) {
    const auto [entry, is_new] = rows_.try_emplace(std::move(state), table_.size());
    if (is_new) {
      states_.push_back(&entry->first);
      table_.resize(table_.size() + width_, kUnknown);
      cells_ += width_ + entry->first.first.size();
    }
    return entry->second;
  }

  // Follows the forks from `state`, and from the start, since a match may begin anywhere. Returns
  // the steps that this reaches, or none if it reaches the end of a match.
  std::optional<Nodes> StepsFrom(const State& state, Side after) const {
    Nodes pending = state.first;
    pending.push_back(nfa_.start);
    std::vector<bool> seen(nfa_.nodes.size());
    Nodes steps;
    while (!pending.empty()) {
      const Nfa::Id id = pending.back();
      pending.pop_back();
      if (id == Nfa::kAccept) return std::nullopt;
      if (seen[id]) continue;
      seen[id] = true;
      const Nfa::Node& node = nfa_.nodes[id];
      if (node.chars != Nfa::kNoChars) {
        steps.push_back(id);
      } else if (Holds(node.condition, state.second, after)) {
        pending.insert(pending.end(), {node.next, node.other});
      }
    }
    return steps;
  }

  // The state after `c`, or none if a match ends before it or inside it. RE2 runs on bytes, so `\C`
  // and `\B` can match between the bytes of one character.
  std::optional<State> After(State state, char32_t c) const {
    std::string bytes;
    AppendCodePoint(c, bytes);
    Nodes after_character;
    for (size_t i = 0; i < bytes.size(); ++i) {
      const std::optional<Nodes> steps = StepsFrom(state, SideOf(c));
      if (!steps) return std::nullopt;
      state = {{}, SideOf(c)};
      for (const Nfa::Id id : *steps) {
        const Nfa::Node& step = nfa_.nodes[id];
        if (step.chars == Nfa::kAnyByte) {
          state.first.push_back(step.next);
        } else if (i == 0 && nfa_.sets[step.chars].Contains(c)) {
          after_character.push_back(step.next);
        }
      }
    }
    Nodes& nodes = state.first;
    nodes.insert(nodes.end(), after_character.begin(), after_character.end());
    std::sort(nodes.begin(), nodes.end());
    nodes.erase(std::unique(nodes.begin(), nodes.end()), nodes.end());
    return state;
  }

  [[gnu::noinline]] Row Learn(Row row, size_t column, char32_t c) {
    std::optional<State> next = After(StateAt(row), c);
    if (!next) return table_[row + column] = kMatched;
    if (is_anchored_ && next->first.empty()) return table_[row + column] = kFailed;
    if (cells_ > kMostCells) {
      Reset();
      return Intern(*std::move(next));
    }
    const Row next_row = Intern(*std::move(next));
    return table_[row + column] = next_row;
  }

  Nfa nfa_;
  std::string literal_;
  bool is_anchored_;
  // Where each run of characters starts that the pattern treats alike, and that are equally long in
  // UTF-8. A run shares one column.
  std::vector<char32_t> wide_classes_ = {kAsciiColumns, 0x800, 0x10000};
  Row width_ = 0;

  std::vector<Row> table_;
  std::map<State, Row> rows_;
  std::vector<const State*> states_;  // In the order of their rows.
  size_t cells_ = 0;
};

}  // namespace

StatusOr<std::shared_ptr<Matcher>> SearchRegex(std::string_view pattern) {
  ASSIGN_OR_RETURN(Nfa nfa, CompileRegex(pattern, RegexSyntax::kRe2));
  return std::make_shared<RegexSearch>(std::move(nfa));
}

}  // namespace packseek
