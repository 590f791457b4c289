// Guesses where the rows are in an input that is one JSON object, and how they are laid out.
#pragma once

#include <optional>
#include <string>
#include <string_view>
#include <vector>

#include "build/input/json_parts.h"

namespace packseek {

// The keys that lead to the rows. Digits stand for an array's item too.
using RowsPath = std::vector<std::string>;

// As a step of a path: every member.
inline constexpr std::string_view kEveryMember = "*";

// From the option `rows`, which may be spelled as for jq or JSONPath too.
RowsPath ParseRowsPath(std::string_view text);
std::string SpellRowsPath(const RowsPath& path);

// What the members of an object are.
enum class Orient {
  kFields,   // Those of one row.
  kRows,     // {"u1": {"name": "Ada"}, "u2": {"name": "Bo"}}, or arrays of rows under each key.
  kColumns,  // {"name": {"0": "Ada", "1": "Bo"}}, or {"name": ["Ada", "Bo"]}.
};

// `members` are the first of an object's, and the last may be cut.
Orient GuessOrient(const std::vector<RawPart>& members);

// Whether a member of that name, beside an array of arrays, may name their items.
bool NamesColumns(std::string_view name);

// Digits without a leading zero, as a data frame's index has them.
bool IsIndexKey(std::string_view quoted_key);

// Reasons to think that an object is a row, besides what is in it.
struct WrapperDoubts {
  bool may_be_a_line = false;   // Of NDJSON.
  bool is_one_of_many = false;  // A folder often has a document in each file.
};

// None if `object`, which may be cut short, is better taken as one row. An empty path means that
// its own members are the rows or the columns.
std::optional<RowsPath> GuessRowsPath(std::string_view object, WrapperDoubts doubts);

}  // namespace packseek
