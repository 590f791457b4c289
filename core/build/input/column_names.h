// What tells the names of a table's columns from its values, and makes fields of them.
#pragma once

#include <string>
#include <string_view>
#include <vector>

namespace packseek {

// Only by its look. Blank cells and markers such as NA are kNothing.
enum class CellKind { kNothing, kWord, kBool, kNumber, kDate };

CellKind KindOfCell(std::string_view cell);

inline bool IsValueKind(CellKind kind) { return kind > CellKind::kWord; }

// A repeated name becomes name_2, and a missing one column_3.
std::vector<std::string> DistinctNames(const std::vector<std::string>& given);

}  // namespace packseek
