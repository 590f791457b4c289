// Compiles a regular expression to an automaton. A library would match too, but could not say which
// stretches of a dictionary are worth fetching.

#include <algorithm>
#include <utility>

#include "base/json.h"
#include "text/automata/automaton.h"
#include "text/automata/regex_parser.h"

namespace packseek {
namespace {

constexpr size_t kLongestPattern = 4096;
constexpr size_t kMostNodes = 20'000;

// Returns the node that matches `tree` and goes on to `next`. It gives up past kMostNodes.
Nfa::Id Compile(const RegexTree& tree, Nfa::Id next, Nfa& nfa) {
  const std::vector<RegexTree>& parts = tree.parts;
  const auto has_room = [&] { return nfa.nodes.size() <= kMostNodes; };
  const auto more_or_exit = [&](Nfa::Id more, Nfa::Id exit) {
    return tree.is_lazy ? Nfa::Node{Nfa::kNoChars, exit, more}
                        : Nfa::Node{Nfa::kNoChars, more, exit};
  };
  Nfa::Id start = next;
  switch (tree.kind) {
    case RegexTree::kChars: return nfa.Step(tree.chars, next);
    case RegexTree::kAnchor: return nfa.Add({Nfa::kNoChars, next, next, tree.condition});
    case RegexTree::kSequence:
      for (size_t i = parts.size(); i-- > 0;) start = Compile(parts[i], start, nfa);
      return start;
    case RegexTree::kChoice:
      start = Compile(parts.back(), next, nfa);
      for (size_t i = parts.size() - 1; i-- > 0;) {
        start = nfa.Fork(Compile(parts[i], next, nfa), start);
      }
      return start;
    case RegexTree::kRepeat: break;
  }
  if (tree.most == RegexTree::kUnbounded) {
    start = nfa.Add({});
    const Nfa::Id body = Compile(parts[0], start, nfa);
    nfa.nodes[start] = more_or_exit(body, next);
  } else {
    for (uint32_t i = tree.fewest; i < tree.most && has_room(); ++i) {
      start = nfa.Add(more_or_exit(Compile(parts[0], start, nfa), next));
    }
  }
  for (uint32_t i = 0; i < tree.fewest && has_room(); ++i) {
    const Nfa::Id after = std::exchange(start, Compile(parts[0], start, nfa));
    if (start == after) break;  // It matches only nothing, however often.
  }
  return start;
}

void Reverse(RegexTree& tree) {
  for (RegexTree& part : tree.parts) Reverse(part);
  if (tree.kind == RegexTree::kSequence) std::reverse(tree.parts.begin(), tree.parts.end());
  switch (tree.condition) {
    case Nfa::kTextStart: tree.condition = Nfa::kTextEnd; break;
    case Nfa::kTextEnd: tree.condition = Nfa::kTextStart; break;
    case Nfa::kLineStart: tree.condition = Nfa::kLineEnd; break;
    case Nfa::kLineEnd: tree.condition = Nfa::kLineStart; break;
    default: break;
  }
}

}  // namespace

StatusOr<Nfa> CompileRegex(std::string_view pattern, RegexSyntax syntax, Direction direction) {
  const std::string subject = Cat("the regular expression ", Quoted(pattern));
  if (pattern.size() > kLongestPattern) return BadRequest(subject, " is too long");
  Nfa nfa;
  StatusOr<RegexTree> parsed = ParseRegex(pattern, syntax, nfa);
  RETURN_IF_ERROR(At(subject, parsed.status()));
  if (direction == Direction::kBackward) Reverse(*parsed);
  nfa.start = Compile(*parsed, Nfa::kAccept, nfa);
  if (nfa.nodes.size() > kMostNodes) return BadRequest(subject, " repeats too much");
  return nfa;
}

}  // namespace packseek
