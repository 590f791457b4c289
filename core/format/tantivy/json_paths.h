// How Tantivy names what is inside a JSON field. A path is keys joined by kPathSeparator; arrays
// add nothing to it.
#pragma once

#include <array>
#include <functional>
#include <string>
#include <string_view>

#include "types/value.h"

namespace packseek::tantivy {

inline constexpr char kPathSeparator = '\1';

inline constexpr std::array<FieldType, 6> kJsonTypes = {FieldType::kKeyword, FieldType::kInt,
                                                        FieldType::kUint,    FieldType::kFloat,
                                                        FieldType::kBool,    FieldType::kDate};

// What comes before the key of a value in its term.
std::string JsonTermPrefix(std::string_view path, FieldType type);
// Whether `term` is that of a string's token.
bool IsJsonToken(std::string_view term);

std::string JsonColumnName(std::string_view field, std::string_view path);

// Appends `key` to `path`, which is empty at the top.
void ExtendPath(std::string_view key, bool is_top, bool expands_dots, std::string& path);

// Takes each value with the type that Tantivy gives it: a whole float is an integer, and a string
// in the form of RFC 3339 is a date.
using LeafVisitor = std::function<void(std::string_view path, const Value& value)>;
void ForEachLeaf(std::string_view json, bool expands_dots, const LeafVisitor& visit);

}  // namespace packseek::tantivy
