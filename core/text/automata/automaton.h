#pragma once

#include <array>
#include <cstdint>
#include <map>
#include <vector>

#include "text/automata/char_set.h"
#include "text/automata/matcher.h"

namespace packseek {

// A nondeterministic automaton over characters. It is built from its end towards its start.
struct Nfa {
  using Id = uint32_t;
  static constexpr Id kAccept = 0;
  static constexpr Id kNoChars = UINT32_MAX;
  static constexpr Id kAnyByte = UINT32_MAX - 1;  // In place of a set; only in RE2's syntax.

  enum Condition : uint8_t {
    kAlways,
    kTextStart,
    kTextEnd,
    kLineStart,
    kLineEnd,
    kWordEdge,
    kNoWordEdge
  };

  // A step takes a character of a set. A fork takes none, and prefers `next` to `other`.
  struct Node {
    Id chars = kNoChars;
    Id next = kAccept;
    Id other = kAccept;
    Condition condition = kAlways;  // For a fork to be followed.
  };

  Id AddSet(CharSet set) {
    sets.push_back(std::move(set));
    return sets.size() - 1;
  }
  Id Step(Id chars, Id next) { return Add({chars, next}); }
  Id Fork(Id next, Id other) { return Add({kNoChars, next, other}); }
  Id Add(Node node) {
    nodes.push_back(node);
    return nodes.size() - 1;
  }

  std::vector<CharSet> sets;
  std::vector<Node> nodes = {Node()};
  Id start = kAccept;
};

// Runs an Nfa in time linear in the text, and remembers each set of nodes that it meets.
class Automaton : public Matcher {
 public:
  // With `stops_early`, a match hides those that the forks prefer less, as a search needs.
  explicit Automaton(Nfa nfa, bool stops_early = false);

  bool Matches(std::string_view text) override;
  bool MayMatchBetween(std::string_view low, std::optional<std::string_view> high) override;
  std::string Prefix() override;

  // The length of the match at the start of `text`.
  std::optional<size_t> MatchLength(std::string_view text);

 private:
  using Nodes = std::vector<Nfa::Id>;  // Steps, and perhaps kAccept, by preference.

  struct State {
    Nodes nodes;
    bool accepts = false;
    std::array<uint16_t, 128> after_ascii{};  // 0 until known.
    std::map<char32_t, uint16_t> after_others;
  };

  static constexpr uint16_t kDead = 1;
  static constexpr uint16_t kStart = 2;
  static constexpr size_t kMostStates = 1000;

  void Reset();
  Nodes Closure(Nodes from) const;
  Nodes Advance(const Nodes& from, char32_t c) const;
  bool TakesAny(const Nodes& from, char32_t first, char32_t last) const;
  bool MayMatchFrom(Nodes from, std::u32string_view low) const;
  bool MayMatchUpTo(Nodes from, std::u32string_view high) const;
  uint16_t Intern(Nodes nodes);
  uint16_t Next(uint16_t state, char32_t c);

  Nfa nfa_;
  bool stops_early_;
  std::vector<State> states_;
  std::map<Nodes, uint16_t> state_of_nodes_;
};

// RE2's has anchors anywhere, classes of ASCII, and a dot that takes a newline. Automaton cannot
// run it.
enum class RegexSyntax { kRust, kRe2 };

// A backward automaton takes the characters of a text from the last to the first.
enum class Direction { kForward, kBackward };

StatusOr<Nfa> CompileRegex(std::string_view pattern, RegexSyntax syntax = RegexSyntax::kRust,
                           Direction direction = Direction::kForward);

}  // namespace packseek
