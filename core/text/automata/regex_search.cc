// Finds a regular expression anywhere in a text with a lazy DFA: a transition is worked out from
// the NFA when it is first taken, and looked up from then on. The time is linear in the text.

#include <algorithm>
#include <array>
#include <cassert>
#include <map>
#include <utility>

#include <absl/strings/ascii.h>

#include "base/utf8.h"
#include "io/memory_tally.h"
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

// The steps with which a match may start, and kAccept if it may be empty.
std::vector<Nfa::Id> FirstSteps(const Nfa& nfa, bool at_text_start) {
  std::vector<bool> seen(nfa.nodes.size());
  std::vector<Nfa::Id> steps;
  for (std::vector<Nfa::Id> pending = {nfa.start}; !pending.empty();) {
    const Nfa::Id id = pending.back();
    pending.pop_back();
    if (seen[id]) continue;
    seen[id] = true;
    const Nfa::Node& node = nfa.nodes[id];
    if (id == Nfa::kAccept || node.chars != Nfa::kNoChars) {
      steps.push_back(id);
    } else if (at_text_start || node.condition != Nfa::kTextStart) {
      pending.insert(pending.end(), {node.next, node.other});
    }
  }
  return steps;
}

// Whether a match can start only where the text does.
bool IsAnchored(const Nfa& nfa) { return FirstSteps(nfa, /*at_text_start=*/false).empty(); }

using ByteSet = std::array<bool, 256>;

// The bytes with which a match may start, if they are so few that skipping to them pays.
std::optional<ByteSet> FewFirstBytes(const Nfa& nfa) {
  constexpr int kMostAscii = 4;
  ByteSet bytes{};
  for (const Nfa::Id id : FirstSteps(nfa, /*at_text_start=*/true)) {
    if (nfa.nodes[id].chars >= nfa.sets.size()) return std::nullopt;
    const CharSet& set = nfa.sets[nfa.nodes[id].chars];
    const bool has_wide = set.Overlaps(0x80, CharSet::kLast);
    for (char32_t byte = 0; byte < bytes.size(); ++byte)
      bytes[byte] |= byte < 0x80 ? set.Contains(byte) : has_wide;
  }
  if (std::count(bytes.begin(), bytes.begin() + 0x80, true) > kMostAscii) return std::nullopt;
  return bytes;
}

// Decodes the character that ends at `end` as NextCodePoint would, and steps before it.
char32_t PreviousCodePoint(std::string_view text, size_t& end) {
  size_t start = --end;
  while (start > 0 && end - start < 3 && (text[start] & 0xC0) == 0x80) --start;
  size_t after = start;
  const char32_t c = NextCodePoint(text, after);
  if (after == end + 1) {
    end = start;
    return c;
  }
  return kReplacementCharacter;
}

class RegexSearch final : public Matcher {
 public:
  // A backward `nfa` must be anchored.
  RegexSearch(Nfa nfa, Direction direction, SearchContext* context)
      : nfa_(std::move(nfa)),
        is_backward_(direction == Direction::kBackward),
        literal_(is_backward_ ? "" : LeadingLiteral(nfa_)),
        first_bytes_(FewFirstBytes(nfa_)),
        is_anchored_(IsAnchored(nfa_)),
        memory_(context) {
    assert(is_anchored_ || !is_backward_);
    for (const CharSet& set : nfa_.sets) set.AppendBoundaries(classes_);
    for (const Nfa::Node& node : nfa_.nodes) has_conditions_ |= node.condition != Nfa::kAlways;
    for (char32_t c = 1; c < 0x80; ++c) {
      if (SideAfter(c) != SideAfter(c - 1)) classes_.push_back(c);
    }
    std::sort(classes_.begin(), classes_.end());
    classes_.erase(std::unique(classes_.begin(), classes_.end()), classes_.end());
    for (char32_t c = 0; c < 0x80; ++c) ascii_columns_[c] = ClassOf(c);
    // The last column is for the end of the text.
    width_ = classes_.size() + 1;
    Reset();
  }

  bool Matches(std::string_view text) override {
    const Row row = is_backward_ ? RunBackward(text) : RunForward(text);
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
  static constexpr size_t kMostCells = 1 << 20;  // Of the table, and of the states.
  static constexpr size_t kCellsPerState = 24;   // Beside its row and its nodes.

  Row IdleRow(Side before) const { return kFirstRow + static_cast<Row>(before) * width_; }
  const State& StateAt(Row row) const { return *states_[(row - kFirstRow) / width_]; }

  Row Next(Row row, char32_t c) {
    const size_t column = c < 0x80 ? ascii_columns_[c] : ClassOf(c);
    const Row next = table_[row + column];
    return next != kUnknown ? next : Learn(row, column, c);
  }

  // These two return the state after all of `text`, or the outcome if that is known sooner.
  Row RunForward(std::string_view text) {
    // The loop leaves its fast path only for the states up to this one.
    const bool can_skip = !is_anchored_ && (first_bytes_ || !literal_.empty());
    const Row last_special = can_skip ? IdleRow(Side::kOtherByte) : kFailed;
    Row row = IdleRow(Side::kTextEdge);
    for (size_t at = 0; at < text.size(); row = Next(row, NextCodePoint(text, at))) {
      if (row > last_special) continue;
      if (row <= kFailed) break;
      // No match is under way.
      const size_t start = NextStart(text, at);
      if (start >= text.size()) return kFailed;
      if (start > at) row = IdleRow(SideAfter(static_cast<unsigned char>(text[start - 1])));
      at = start;
    }
    return row;
  }

  Row RunBackward(std::string_view text) {
    Row row = IdleRow(Side::kTextEdge);
    for (size_t end = text.size(); end > 0 && row > kFailed;)
      row = Next(row, PreviousCodePoint(text, end));
    return row;
  }

  size_t ClassOf(char32_t c) const {
    return std::upper_bound(classes_.begin(), classes_.end(), c) - classes_.begin() - 1;
  }

  // Without anchors, telling sides apart would only multiply the states.
  Side SideAfter(char32_t c) const { return has_conditions_ ? SideOf(c) : Side::kOtherByte; }

  // The first place from `at` on where a match may start, or one that is not in the text.
  size_t NextStart(std::string_view text, size_t at) const {
    if (!literal_.empty()) return text.find(literal_, at);
    const auto may_start = [&](unsigned char byte) { return (*first_bytes_)[byte]; };
    return std::find_if(text.begin() + at, text.end(), may_start) - text.begin();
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
      cells_ += kCellsPerState + width_ + entry->first.first.size();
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
      state = {{}, SideAfter(c)};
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

  // One long text can take minutes if most of its characters lead to new states.
  bool MayLearn() {
    constexpr size_t kTransitionsPerCheck = 64;
    SearchContext* context = memory_.context();
    if (context == nullptr) return true;
    if (++learned_ % kTransitionsPerCheck == 0) context->Stop(context->Check());
    if (cells_ > most_cells_) context->Stop(memory_.Add((cells_ - most_cells_) * sizeof(Row)));
    most_cells_ = std::max(most_cells_, cells_);
    return context->stop_reason().ok();
  }

  [[gnu::noinline]] Row Learn(Row row, size_t column, char32_t c) {
    if (!MayLearn()) return kFailed;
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
  bool is_backward_;
  std::string literal_;
  std::optional<ByteSet> first_bytes_;
  bool is_anchored_;
  bool has_conditions_ = false;
  // Where each run of characters starts that the pattern treats alike, and that are equally long in
  // UTF-8. A run shares one column.
  std::vector<char32_t> classes_ = {0, 0x80, 0x800, 0x10000};
  std::array<uint8_t, 0x80> ascii_columns_{};
  Row width_ = 0;

  std::vector<Row> table_;
  std::map<State, Row> rows_;
  std::vector<const State*> states_;  // In the order of their rows.
  size_t cells_ = 0;

  MemoryTally memory_;
  size_t most_cells_ = 0;
  size_t learned_ = 0;
};

}  // namespace

StatusOr<std::shared_ptr<Matcher>> SearchRegex(std::string_view pattern, SearchContext* context) {
  ASSIGN_OR_RETURN(Nfa nfa, CompileRegex(pattern, RegexSyntax::kRe2));
  if (!IsAnchored(nfa)) {
    // What must match at the end of a text is decided by its last few characters, as a rule.
    StatusOr<Nfa> backward = CompileRegex(pattern, RegexSyntax::kRe2, Direction::kBackward);
    if (backward.ok() && IsAnchored(*backward))
      return std::make_shared<RegexSearch>(*std::move(backward), Direction::kBackward, context);
  }
  return std::make_shared<RegexSearch>(std::move(nfa), Direction::kForward, context);
}

}  // namespace packseek
