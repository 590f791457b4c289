// JSON as real programs write it, made into JSON as the standard has it.
#pragma once

#include <cstdint>
#include <string>
#include <string_view>
#include <vector>

namespace packseek {

// A liberty that was taken with an input's lines.
struct InputRepair {
  std::string what;  // For people.
  std::string source;
  uint64_t line = 0;  // The first.
  uint64_t line_count = 1;
};

// Adds `repair` to the one like it, if there is any.
void AddRepair(InputRepair repair, std::vector<InputRepair>& repairs);
std::string NoteOf(const InputRepair& repair);

// Makes null of NaN, 1e999 of Infinity, and U+FFFD of half a surrogate pair. Returns what it did.
std::vector<std::string_view> RepairTokens(std::string& json);

// Of the members of one object that have one name, leaves the last value in the first place, as
// JavaScript and Python do. Returns whether there were any. It leaves JSON that is not valid.
bool DropRepeatedMembers(std::string& json);

}  // namespace packseek
