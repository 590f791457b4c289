#pragma once

#include <string_view>

#include "query/query.h"

namespace packseek {

inline bool IsQuote(char c) { return c == '"' || c == '\''; }

// What the two parsers share: a position in a query, and errors that point to it.
//
// The first error sticks and makes the rest of the text look empty, so a parser unwinds without
// checking each step.
class Scanner {
 public:
  static constexpr int kMostNesting = 64;

  // Counts a level of nesting while it lives, so that no query can overflow the stack.
  class Nested {
   public:
    explicit Nested(Scanner& scanner);
    Nested(const Nested&) = delete;
    Nested& operator=(const Nested&) = delete;
    ~Nested() { --scanner_.depth_; }

   private:
    Scanner& scanner_;
  };

  Scanner(std::string_view parameter, std::string_view text);

  std::string_view rest() const { return rest_; }
  bool at_end() const { return rest_.empty(); }
  char Peek(size_t ahead = 0) const { return ahead < rest_.size() ? rest_[ahead] : '\0'; }
  bool has_failed() const { return !status_.ok(); }
  Place place() const { return place_; }

  // Steps over at most `count` bytes, and returns them.
  std::string_view Take(size_t count);
  void SkipSpace();
  // Skips space, and then `symbol` if that comes next.
  bool Skip(std::string_view symbol);
  void Expect(std::string_view symbol);

  void Fail(const Status& error);
  void FailExpecting(std::string_view what);

  // The first error, if there was one or text is left over.
  StatusOr<Query> Finish(Query query, std::string_view what_could_follow);

 private:
  std::string_view rest_;
  Place place_;
  int depth_ = 0;
  Status status_;
};

}  // namespace packseek
