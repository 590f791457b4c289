#include "ingest/invert.h"

#include <algorithm>
#include <array>
#include <bit>
#include <numeric>
#include <span>
#include <utility>

#include <absl/container/flat_hash_map.h>

#include "schema/key.h"

namespace packseek {
namespace {

template <typename T>
void Append(std::vector<T>& all, const std::vector<T>& more) {
  all.insert(all.end(), more.begin(), more.end());
}

// Puts the strings of all `chunks` into one sorted list, and renumbers their codes to match.
StringList MergeStrings(std::vector<FieldChunk>& chunks) {
  struct Distinct {
    uint64_t prefix;  // The first bytes, which settle most comparisons without a cache miss.
    std::string_view text;
    uint32_t id;
  };
  std::vector<Distinct> distinct;
  std::vector<std::vector<uint32_t>> ids(chunks.size());
  absl::flat_hash_map<std::string_view, uint32_t> id_of_text;
  for (size_t c = 0; c < chunks.size(); ++c) {
    for (size_t i = 0; i < chunks[c].strings.size(); ++i) {
      const std::string_view text = chunks[c].strings[i];
      const auto [entry, is_new] = id_of_text.try_emplace(text, distinct.size());
      ids[c].push_back(entry->second);
      if (!is_new) continue;
      std::array<char, 8> prefix{};
      text.copy(prefix.data(), prefix.size());
      distinct.push_back({CodeOfKey({prefix.data(), prefix.size()}), text, entry->second});
    }
  }
  std::sort(distinct.begin(), distinct.end(), [](const Distinct& a, const Distinct& b) {
    return a.prefix != b.prefix ? a.prefix < b.prefix : a.text < b.text;
  });

  StringList sorted;
  std::vector<uint32_t> rank_of_id(distinct.size());
  for (const Distinct& string : distinct) {
    rank_of_id[string.id] = sorted.size();
    sorted.Add(string.text);
  }
  for (size_t c = 0; c < chunks.size(); ++c) {
    for (uint32_t& id : ids[c]) id = rank_of_id[id];
    for (uint64_t& code : chunks[c].codes) code = ids[c][code];
  }
  return sorted;
}

// The codes are ranks, so counting them places every value.
void InvertStrings(const FieldChunk& values, KeyBlock& field) {
  field.keys = values.strings;
  field.starts.assign(values.strings.size() + 1, 0);
  for (const uint64_t code : values.codes) ++field.starts[code + 1];
  std::partial_sum(field.starts.begin(), field.starts.end(), field.starts.begin());

  field.rows.resize(values.rows.size());
  field.positions.resize(values.positions.size());
  std::vector<uint32_t> next = field.starts;
  for (size_t i = 0; i < values.codes.size(); ++i) {
    const size_t place = next[values.codes[i]]++;
    field.rows[place] = values.rows[i];
    if (!values.positions.empty()) field.positions[place] = values.positions[i];
  }
}

// A stable radix sort, over only the bits in which the codes differ.
void SortByCode(std::vector<uint64_t>& codes, std::vector<uint32_t>& rows) {
  constexpr unsigned kMostDigitBits = 13;
  const auto [lowest, highest] = std::minmax_element(codes.begin(), codes.end());
  const uint64_t min = *lowest;
  const unsigned bits = 64 - std::countl_zero(*highest - min);
  const auto digit_bits =
      static_cast<unsigned>(DivideRoundingUp(bits, DivideRoundingUp(bits, kMostDigitBits)));

  std::vector<uint64_t> sorted_codes(codes.size());
  std::vector<uint32_t> sorted_rows(rows.size());
  for (unsigned shift = 0; shift < bits; shift += digit_bits) {
    const auto digit = [&](uint64_t code) {
      return (code - min) >> shift & ((1U << digit_bits) - 1);
    };
    std::vector<size_t> next((size_t{1} << digit_bits) + 1);
    for (const uint64_t code : codes) ++next[digit(code) + 1];
    std::partial_sum(next.begin(), next.end(), next.begin());
    for (size_t i = 0; i < codes.size(); ++i) {
      const size_t place = next[digit(codes[i])]++;
      sorted_codes[place] = codes[i];
      sorted_rows[place] = rows[i];
    }
    codes.swap(sorted_codes);
    rows.swap(sorted_rows);
  }
}

void InvertCodes(const FieldChunk& values, KeyBlock& field) {
  field.rows = values.rows;
  std::span<const uint64_t> codes = values.codes;
  std::vector<uint64_t> sorted;
  if (!std::is_sorted(codes.begin(), codes.end())) {
    sorted = values.codes;
    SortByCode(sorted, field.rows);
    codes = sorted;
  }
  size_t distinct = 1;
  for (size_t i = 1; i < codes.size(); ++i) distinct += codes[i] != codes[i - 1] ? 1 : 0;
  field.keys.Reserve(distinct, distinct * sizeof(uint64_t));
  field.starts.reserve(distinct + 1);
  for (size_t i = 0; i < codes.size(); ++i) {
    if (i + 1 < codes.size() && codes[i + 1] == codes[i]) continue;
    field.keys.Add(KeyOfCode(codes[i]));
    field.starts.push_back(i + 1);
  }
}

}  // namespace

FieldChunk JoinChunks(std::vector<FieldChunk> chunks) {
  FieldChunk joined;
  size_t value_count = 0;
  bool has_strings = false;
  for (const FieldChunk& chunk : chunks) {
    value_count += chunk.rows.size();
    has_strings |= !chunk.strings.empty();
  }
  if (has_strings) joined.strings = MergeStrings(chunks);
  joined.rows.reserve(value_count);
  joined.codes.reserve(value_count);
  for (FieldChunk& chunk : chunks) {
    Append(joined.rows, chunk.rows);
    Append(joined.codes, chunk.codes);
    Append(joined.positions, chunk.positions);
    chunk = {};
  }
  return joined;
}

KeyBlock Invert(const FieldChunk& values, FieldType type) {
  KeyBlock field;
  if (!HasCodes(type)) {
    InvertStrings(values, field);
  } else {
    InvertCodes(values, field);
  }
  return field;
}

}  // namespace packseek
