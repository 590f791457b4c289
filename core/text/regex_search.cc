// Follows all the ways through an Nfa at once, so the time is linear in the text.

#include <utility>

#include <absl/strings/ascii.h>

#include "base/utf8.h"
#include "text/automaton.h"

namespace packseek {
namespace {

class RegexSearch final : public Matcher {
 public:
  explicit RegexSearch(Nfa nfa) : nfa_(std::move(nfa)), seen_at_(nfa_.nodes.size()) {}

  bool Matches(std::string_view text) override {
    pending_.clear();
    for (size_t at = 0;;) {
      pending_.push_back(nfa_.start);
      if (FollowForks(text, at)) return true;
      if (at == text.size()) return false;
      const char32_t c = NextCodePoint(text, at);
      for (const Nfa::Node* step : steps_) {
        if (nfa_.sets[step->chars].Overlaps(c, c)) pending_.push_back(step->next);
      }
    }
  }

  bool MayMatchBetween(std::string_view /*low*/,
                       std::optional<std::string_view> /*high*/) override {
    return true;
  }

  std::string Prefix() override {
    std::string prefix;
    if (nfa_.nodes[nfa_.start].condition != Nfa::kTextStart) return prefix;
    for (Nfa::Id id = nfa_.nodes[nfa_.start].next; nfa_.nodes[id].chars != Nfa::kNoChars;
         id = nfa_.nodes[id].next) {
      const std::optional<char32_t> only = nfa_.sets[nfa_.nodes[id].chars].Only();
      if (!only || *only == kReplacementCharacter) break;
      AppendCodePoint(*only, prefix);
    }
    return prefix;
  }

 private:
  static bool Holds(Nfa::Condition condition, std::string_view text, size_t at) {
    const auto is_in_word = [&](size_t i) {
      return i < text.size() && (absl::ascii_isalnum(text[i]) || text[i] == '_');
    };
    switch (condition) {
      case Nfa::kAlways: return true;
      case Nfa::kTextStart: return at == 0;
      case Nfa::kTextEnd: return at == text.size();
      case Nfa::kLineStart: return at == 0 || text[at - 1] == '\n';
      case Nfa::kLineEnd: return at == text.size() || text[at] == '\n';
      default: return (is_in_word(at - 1) != is_in_word(at)) == (condition == Nfa::kWordEdge);
    }
  }

  // Turns `pending_` into `steps_`, and returns whether a way ends here.
  bool FollowForks(std::string_view text, size_t at) {
    ++moment_;
    steps_.clear();
    while (!pending_.empty()) {
      const Nfa::Id id = pending_.back();
      pending_.pop_back();
      if (id == Nfa::kAccept) return true;
      if (std::exchange(seen_at_[id], moment_) == moment_) continue;
      const Nfa::Node& node = nfa_.nodes[id];
      if (node.chars != Nfa::kNoChars) {
        steps_.push_back(&node);
      } else if (Holds(node.condition, text, at)) {
        pending_.insert(pending_.end(), {node.next, node.other});
      }
    }
    return false;
  }

  Nfa nfa_;
  std::vector<uint64_t> seen_at_;  // By node.
  uint64_t moment_ = 0;
  std::vector<Nfa::Id> pending_;
  std::vector<const Nfa::Node*> steps_;
};

}  // namespace

StatusOr<std::shared_ptr<Matcher>> SearchRegex(std::string_view pattern) {
  ASSIGN_OR_RETURN(Nfa nfa, CompileRegex(pattern, RegexSyntax::kRe2));
  return std::make_shared<RegexSearch>(std::move(nfa));
}

}  // namespace packseek
