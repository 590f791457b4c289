#include "build/sort/invert.h"

#include <algorithm>
#include <array>
#include <bit>
#include <numeric>
#include <span>
#include <utility>

#include <absl/container/flat_hash_map.h>

#include "types/key.h"

namespace packseek {
namespace {

template <typename T>
void Append(std::vector<T>& all, const std::vector<T>& more) {
  all.insert(all.end(), more.begin(), more.end());
}

// Puts the strings of all `chunks` into one sorted list, and renumbers their codes to match.
StringList MergeStrings(std::span<FieldChunk> chunks) {
  struct Distinct {
    uint64_t prefix;  // The first bytes, which settle most comparisons without a cache miss.
    std::string_view text;
    uint32_t id;
  };
  std::vector<Distinct> distinct;
  std::vector<std::vector<uint32_t>> ids(chunks.size());
  absl::flat_hash_map<absl::string_view, uint32_t> id_of_text;
  for (size_t c = 0; c < chunks.size(); ++c) {
    for (size_t i = 0; i < chunks[c].strings.size(); ++i) {
      const std::string_view text = chunks[c].strings[i];
      const auto [entry, is_new] =
          id_of_text.try_emplace(absl::string_view(text.data(), text.size()), distinct.size());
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

struct Survey {
  explicit Survey(std::span<const FieldChunk> chunks) {
    for (const FieldChunk& chunk : chunks) {
      if (chunk.codes.empty()) continue;
      are_in_order = are_in_order && highest <= chunk.codes.front() &&
                     std::is_sorted(chunk.codes.begin(), chunk.codes.end());
      uint64_t low = chunk.codes.front();
      uint64_t high = chunk.codes.back();
      for (size_t i = 0; !are_in_order && i < chunk.codes.size(); ++i) {
        low = std::min(low, chunk.codes[i]);
        high = std::max(high, chunk.codes[i]);
      }
      lowest = std::min(lowest, low);
      highest = std::max(highest, high);
      count += chunk.codes.size();
      has_positions |= !chunk.positions.empty();
    }
  }

  size_t count = 0;
  uint64_t lowest = UINT64_MAX;
  uint64_t highest = 0;
  bool are_in_order = true;
  bool has_positions = false;
};

// Counting the codes places every value. Returns where each of the `width` from `lowest` on ends.
std::vector<uint32_t> SortByCounting(std::span<const FieldChunk> chunks, const Survey& survey,
                                     uint64_t lowest, size_t width, KeyBlock& field) {
  std::vector<uint32_t> next(width);
  for (const FieldChunk& chunk : chunks) {
    for (const uint64_t code : chunk.codes) ++next[code - lowest];
  }
  std::exclusive_scan(next.begin(), next.end(), next.begin(), uint32_t{0});

  field.rows.resize(survey.count);
  field.positions.resize(survey.has_positions ? survey.count : 0);
  for (const FieldChunk& chunk : chunks) {
    const bool has_positions = !chunk.positions.empty();
    for (size_t i = 0; i < chunk.codes.size(); ++i) {
      const size_t place = next[chunk.codes[i] - lowest]++;
      field.rows[place] = chunk.rows[i];
      if (has_positions) field.positions[place] = chunk.positions[i];
    }
  }
  return next;
}

// A stable radix sort, over only the bits in which the codes differ.
void SortByCode(std::vector<uint64_t>& codes, std::vector<uint32_t>& rows, const Survey& survey) {
  constexpr unsigned kMostDigitBits = 13;
  const uint64_t min = survey.lowest;
  const unsigned bits = 64 - std::countl_zero(survey.highest - min);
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

// `codes` ascend, and follow those that `field` has keys for, of which `last` is the last.
void AddKeys(std::span<const uint64_t> codes, uint64_t& last, KeyBlock& field) {
  for (auto next = codes.begin(); next != codes.end();) {
    const uint64_t code = *next;
    if (std::exchange(last, code) != code || field.keys.empty()) {
      field.keys.Add(KeyOfCode(code));
      field.starts.push_back(field.starts.back());
    }
    const auto end = std::find_if(next, codes.end(), [&](uint64_t each) { return each != code; });
    field.starts.back() += end - next;
    next = end;
  }
}

void InvertCodes(std::span<FieldChunk> chunks, const Survey& survey, KeyBlock& field) {
  constexpr uint64_t kWidestCounted = 1 << 16;
  const uint64_t spread = survey.highest - survey.lowest;
  if (!survey.are_in_order && spread < std::min<uint64_t>(kWidestCounted, survey.count)) {
    uint64_t code = survey.lowest;
    for (const uint32_t end : SortByCounting(chunks, survey, code, spread + 1, field)) {
      if (end > field.starts.back()) {
        field.keys.Add(KeyOfCode(code));
        field.starts.push_back(end);
      }
      ++code;
    }
    return;
  }

  // Natively, room that is never written takes no memory.
  field.keys.Reserve(survey.count, survey.count * sizeof(uint64_t));
  field.starts.reserve(survey.count + 1);
  field.rows.reserve(survey.count);
  std::vector<uint64_t> codes;
  if (!survey.are_in_order) codes.reserve(survey.count);
  uint64_t last = 0;
  for (FieldChunk& chunk : chunks) {
    Append(field.rows, chunk.rows);
    if (survey.are_in_order) {
      AddKeys(chunk.codes, last, field);
    } else {
      Append(codes, chunk.codes);
    }
    chunk = {};
  }
  if (!survey.are_in_order) SortByCode(codes, field.rows, survey);
  AddKeys(codes, last, field);
}

}  // namespace

Inverted Invert(std::span<FieldChunk> chunks, FieldType type) {
  StringList strings = HasCodes(type) ? StringList() : MergeStrings(chunks);
  const Survey survey(chunks);
  KeyBlock field;
  if (HasCodes(type)) {
    InvertCodes(chunks, survey, field);
  } else if (survey.count > 0) {
    Append(field.starts, SortByCounting(chunks, survey, 0, strings.size(), field));
    field.keys = std::move(strings);
  }
  return {std::move(field), survey.are_in_order};
}

}  // namespace packseek
