// The tree that both query languages are parsed into. It knows names, but no schema.
#pragma once

#include <map>
#include <memory>
#include <optional>
#include <string>
#include <string_view>
#include <vector>

#include "base/status.h"
#include "packseek/parameter.h"
#include "query/pattern.h"

namespace packseek {

class LiteralList;
class MemoryTally;

// Where in which of a request's strings something was written.
struct Place {
  std::string_view parameter;
  size_t position = 0;  // In characters, from 1; 0 where the parameter is just a name.

  template <typename... Pieces>
  Status Error(const Pieces&... pieces) const {
    return BadRequest(parameter, position == 0 ? "" : Cat(", position ", position), ": ",
                      Cat(pieces...));
  }
};

struct Literal {
  enum class Kind {
    kNumber,  // `text` is decimal.
    kString,
    kBool,
    kCompound,  // A list or an object, as JSON.
    kDuration,  // By ISO 8601.
    kUntyped,   // From the text language, in which the field decides what it is.
  };

  Kind kind = Kind::kUntyped;
  std::string text;
  Place place;
  std::shared_ptr<const LiteralList> items;  // Of a list.
  bool is_moment = false;                    // A string that was written as `iso "..."`.
};

struct Bound {
  Literal value;
  bool inclusive = true;
};

// A missing bound is no bound.
struct Interval {
  std::optional<Bound> lower;
  std::optional<Bound> upper;

  static Interval Point(const Literal& value) { return {Bound{value}, Bound{value}}; }
};

// What a filter computes with.
struct Operand {
  enum class Kind { kConstant, kPath, kLength, kOperator };

  // Where a path goes on after its first index.
  struct Step {
    std::string key;
    std::optional<uint32_t> index;
  };

  Kind kind = Kind::kConstant;
  Literal constant;  // Whatever the kind, its `place` is the operand's.

  std::string field;
  std::string root;  // What stands before the first bracket; empty for `$meta`, which is the row.
  std::vector<Step> steps;

  // It was written with brackets. As in Milvus, an array or a value of another type is then
  // unknown.
  bool is_json = false;

  std::string_view symbol;  // "<=>" compares two operands, and gives -1, 0 or 1.
  std::vector<Operand> operands;
};

struct Query {
  enum class Kind {
    kAnd,       // Without children: every row.
    kOr,        // Without children: no row.
    kNot,       // SQL's negation: a comparison with null stays unknown.
    kWithout,   // Plain negation: every row that the child does not match.
    kOptional,  // Every row; those that the child matches score higher.
    kUnranked,  // What the child matches, all with the same score.

    // These test `field`. On an array, they ask whether any element passes.
    kExists,
    kIntervals,  // A value lies in one of `intervals`, or is in `list`.
    kLike,       // A value matches `pattern`.
    kWildcard,   // A token matches `pattern`.
    kSearch,     // The regular expression `words` is found in a value.
    kShape,      // A geometry has the `relation` to that in `words`, or is within `metres` of it.
    kSomeWords,  // At least `fewest` tokens of `words` occur, but for `distance` edits.
    kRegex,      // A token matches the regular expression `words`.
    kFuzzy,      // For each token of `words`, one is at most `distance` edits from it.
    kPhrase,     // The tokens of `words` occur one after another, but for `distance` moves.
    kWords,      // As kPhrase if the field has positions, and as kAllWords if not.
    kAllWords,   // The tokens of `words` all occur.
  };

  static constexpr double kLargestBoost = 1e4;

  static Query Of(Kind kind, std::vector<Query> children);
  static Query Of(Kind kind, Query child);

  // Whether a leaf of this filter tests the field `name`.
  bool Mentions(std::string_view name) const;

  Kind kind = Kind::kAnd;
  std::vector<Query> children;
  float boost = 1;

  std::optional<std::string> field;  // None stands for the default fields.
  Place place;
  std::vector<Interval> intervals;
  std::shared_ptr<const LiteralList> list;
  Pattern pattern;
  Literal words;
  uint32_t distance = 0;

  // The tests of a filter that ask for more than a field's values have this in place of `field`.
  std::shared_ptr<const Operand> subject;
  bool tests_elements = false;  // The subject must be an array.
  uint32_t fewest = 1;
  std::string_view relation;
  double metres = 0;

  // What else the last token of `words` stands for.
  enum class Ending { kNothing, kAnyCompletion, kItselfOrACompletion };
  Ending ending = Ending::kNothing;
};

// Milvus's filter language, and Quickwit's query language. Both read blank text as "every row".
// A filter may be long, so what it takes is added to `memory`.
StatusOr<Query> ParseFilter(std::string_view filter, const Parameters& parameters,
                            MemoryTally& memory);
StatusOr<Query> ParseText(std::string_view text);

// For text that is still being typed: closes what is open, drops an operator that has no operand
// yet, and lets the last word be the start of one.
StatusOr<Query> ParseUnfinishedText(std::string_view text);
// The same for text that is no query at all: only its words count.
Query UnfinishedWords(std::string_view text);

}  // namespace packseek
