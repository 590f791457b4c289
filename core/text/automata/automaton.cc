#include "text/automata/automaton.h"

#include <algorithm>
#include <utility>

#include "base/features.h"
#include "base/utf8.h"

namespace packseek {
namespace {

// The characters of `text` up to the first that is not whole.
std::u32string WholeCharacters(std::string_view text) {
  std::u32string characters;
  for (size_t at = 0; at < text.size();) {
    const char32_t c = NextCodePoint(text, at);
    if (c == kReplacementCharacter) break;
    characters += c;
  }
  return characters;
}

}  // namespace

Automaton::Automaton(Nfa nfa, bool stops_early) : nfa_(std::move(nfa)), stops_early_(stops_early) {
  Reset();
}

void Automaton::Reset() {
  states_.assign(kDead, State());
  state_of_nodes_.clear();
  Intern({});
  Intern(Closure({nfa_.start}));
}

// Follows all forks.
Automaton::Nodes Automaton::Closure(Nodes from) const {
  std::reverse(from.begin(), from.end());
  std::vector<bool> seen(nfa_.nodes.size());
  Nodes reached;
  while (!from.empty()) {
    const Nfa::Id id = from.back();
    from.pop_back();
    if (seen[id]) continue;
    seen[id] = true;
    const Nfa::Node& node = nfa_.nodes[id];
    if (id != Nfa::kAccept && node.chars == Nfa::kNoChars) {
      from.insert(from.end(), {node.other, node.next});
      continue;
    }
    reached.push_back(id);
    if (id == Nfa::kAccept && stops_early_) break;
  }
  return reached;
}

Automaton::Nodes Automaton::Advance(const Nodes& from, char32_t c) const {
  Nodes to;
  for (const Nfa::Id id : from) {
    const Nfa::Node& node = nfa_.nodes[id];
    if (id != Nfa::kAccept && nfa_.sets[node.chars].Contains(c)) to.push_back(node.next);
  }
  return Closure(std::move(to));
}

uint16_t Automaton::Intern(Nodes nodes) {
  const auto [entry, is_new] = state_of_nodes_.try_emplace(nodes, states_.size());
  if (is_new) {
    const bool accepts = std::find(nodes.begin(), nodes.end(), Nfa::kAccept) != nodes.end();
    states_.push_back({std::move(nodes), accepts});
  }
  return entry->second;
}

uint16_t Automaton::Next(uint16_t state, char32_t c) {
  const auto known = [&]() -> uint16_t& {
    return c < 128 ? states_[state].after_ascii[c] : states_[state].after_others[c];
  };
  if (known() != 0) return known();
  Nodes nodes = Advance(states_[state].nodes, c);
  if (states_.size() == kMostStates) {
    Reset();
    return Intern(std::move(nodes));
  }
  const uint16_t next = Intern(std::move(nodes));
  return known() = next;
}

std::optional<size_t> Automaton::MatchLength(std::string_view text) {
  std::optional<size_t> length;
  size_t at = 0;
  for (uint16_t state = kStart; state != kDead; state = Next(state, NextCodePoint(text, at))) {
    if (states_[state].accepts) length = at;
    if (at == text.size()) break;
  }
  return length;
}

bool Automaton::Matches(std::string_view text) { return MatchLength(text) == text.size(); }

std::string Automaton::Prefix() {
  std::string prefix;
  for (Nodes nodes = states_[kStart].nodes; nodes.size() == 1 && nodes[0] != Nfa::kAccept;) {
    const std::optional<char32_t> only = nfa_.sets[nfa_.nodes[nodes[0]].chars].Only();
    if (!only || *only == kReplacementCharacter) break;
    AppendCodePoint(*only, prefix);
    nodes = Advance(nodes, *only);
  }
  return prefix;
}

bool Automaton::TakesAny(const Nodes& from, char32_t first, char32_t last) const {
  return std::any_of(from.begin(), from.end(), [&](Nfa::Id id) {
    return id != Nfa::kAccept && nfa_.sets[nfa_.nodes[id].chars].Overlaps(first, last);
  });
}

bool Automaton::MayMatchFrom(Nodes from, std::u32string_view low) const {
  for (const char32_t c : low) {
    if (TakesAny(from, c + 1, CharSet::kLast)) return true;
    from = Advance(from, c);
  }
  return !from.empty();
}

// Takes whatever starts with `high` for being within it.
bool Automaton::MayMatchUpTo(Nodes from, std::u32string_view high) const {
  for (const char32_t c : high) {
    const bool accepts = std::find(from.begin(), from.end(), Nfa::kAccept) != from.end();
    if (accepts || (c > 0 && TakesAny(from, 0, c - 1))) return true;
    from = Advance(from, c);
  }
  return !from.empty();
}

// UTF-8 sorts as its characters do. A bound that ends inside a character is widened by cutting it.
bool Automaton::MayMatchBetween(std::string_view low, std::optional<std::string_view> high) {
  const std::u32string first = WholeCharacters(low);
  const std::u32string last = WholeCharacters(high.value_or(""));
  Nodes nodes = states_[kStart].nodes;
  size_t i = 0;
  for (; i < first.size() && i < last.size() && first[i] == last[i]; ++i) {
    nodes = Advance(nodes, first[i]);
  }
  if (i == last.size()) return MayMatchFrom(nodes, first.substr(i));
  if (i == first.size()) return MayMatchUpTo(nodes, last.substr(i));
  return TakesAny(nodes, first[i] + 1, last[i] - 1) ||
         MayMatchFrom(Advance(nodes, first[i]), first.substr(i + 1)) ||
         MayMatchUpTo(Advance(nodes, last[i]), last.substr(i + 1));
}

StatusOr<std::shared_ptr<Matcher>> MatchRegex(std::string_view pattern) {
  if (!kFeatures.automata) return NeedsFullModule();
  ASSIGN_OR_RETURN(Nfa nfa, CompileRegex(pattern));
  return std::make_shared<Automaton>(std::move(nfa));
}

StatusOr<std::shared_ptr<Matcher>> MatchLevenshtein(std::string_view word, uint32_t edits) {
  if (!kFeatures.automata) return NeedsFullModule();
  Nfa nfa;
  const Nfa::Id any = nfa.AddSet({0, CharSet::kLast});
  std::vector<Nfa::Id> letters;
  for (size_t at = 0; at < word.size();) {
    const char32_t c = NextCodePoint(word, at);
    letters.push_back(nfa.AddSet({c, c}));
  }

  // Node i of a layer matches the word from its letter i on, with one edit more than in `stricter`.
  const size_t length = letters.size();
  std::vector<Nfa::Id> layer;
  for (uint32_t allowed = 0; allowed <= edits; ++allowed) {
    const std::vector<Nfa::Id> stricter = std::exchange(layer, std::vector<Nfa::Id>(length + 1));
    for (size_t i = length + 1; i-- > 0;) {
      Nfa::Id& node = layer[i] = i == length ? Nfa::kAccept : nfa.Step(letters[i], layer[i + 1]);
      if (allowed == 0) continue;
      node = nfa.Fork(node, nfa.Step(any, stricter[i]));
      if (i == length) continue;
      node = nfa.Fork(node, nfa.Fork(stricter[i + 1], nfa.Step(any, stricter[i + 1])));
      if (i + 1 == length) continue;
      node = nfa.Fork(node, nfa.Step(letters[i + 1], nfa.Step(letters[i], stricter[i + 2])));
    }
  }
  nfa.start = layer.front();
  return std::make_shared<Automaton>(std::move(nfa));
}

}  // namespace packseek
