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

// These fail unless a name comes next: `a.b`, or any in backticks. A path goes on as `a["b"][0]`.
std::string ReadName(Scanner& scanner);
Operand ReadPath(Scanner& scanner);

}  // namespace packseek
