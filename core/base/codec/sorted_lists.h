// Compact forms of ascending numbers and strings.
#pragma once

#include <cstdint>
#include <span>
#include <string>
#include <string_view>
#include <vector>

#include "base/codec/coding.h"
#include "base/string_list.h"

namespace packseek {

// Each number as a LEB128 difference from the one before.
void PutAscending(std::string& out, std::span<const uint64_t> numbers);
std::vector<uint64_t> ReadAscending(Decoder& in, size_t count);

// A key as the length it shares with `previous`, and the rest: the form of Tantivy's sstables.
void PutKey(std::string& out, std::string_view previous, std::string_view key);
void PutKeys(std::string& out, const StringList& keys);
StringList ReadKeys(Decoder& in, size_t count);

// A short string that is at least `low` and, unless the two are equal, below `high`.
std::string_view Separator(std::string_view low, std::string_view high);

}  // namespace packseek
