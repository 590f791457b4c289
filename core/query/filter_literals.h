// The words of the filter language: constants, names and keywords.
#pragma once

#include <optional>
#include <string>
#include <string_view>

#include "query/scanner.h"

namespace packseek {

// Each skips space first, and takes nothing more unless what it names comes next.
bool SkipKeyword(Scanner& scanner, std::string_view lowercase_keyword);
std::optional<Literal> ReadLiteral(Scanner& scanner);  // A number has no sign.
// A string in which only the backslash and its own quote are escaped, as Milvus reads one after
// `=~`. Other escapes are left for the regular expression.
std::optional<Literal> ReadRegexLiteral(Scanner& scanner);

// These fail unless a name comes next: `a.b`, or any in backticks. A path goes on as `a["b"][0].c`.
std::string ReadName(Scanner& scanner);
Operand ReadPath(Scanner& scanner);

}  // namespace packseek
