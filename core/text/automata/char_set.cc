#include "text/automata/char_set.h"

#include <algorithm>

#include "text/characters.h"

namespace packseek {
namespace {

// NOLINTNEXTLINE(modernize-avoid-c-arrays): cmake/UnicodeTables.cmake decides its length.
constexpr NamedCharacters kClasses[] = {
#include "character_classes.inc"
};

struct CaseFolding {
  char32_t from;
  char32_t to;
};

// NOLINTNEXTLINE(modernize-avoid-c-arrays): cmake/UnicodeTables.cmake decides its length.
constexpr CaseFolding kCaseFoldings[] = {
#include "case_foldings.inc"
};

}  // namespace

std::optional<CharSet> CharSet::Named(std::string_view name) {
  CharSet set;
  if (name == "Alphanumeric") {
    const auto boundaries = AlphanumericBoundaries();
    for (size_t i = 0; i < boundaries.size(); i += 2) set.Add(boundaries[i], boundaries[i + 1] - 1);
  }
  if (name == "Any") set.Add(0, kLast);
  // A category has two letters, of which the first names its group.
  const bool is_group = name.size() == 1 && name.find_first_of("CLMNPSZ") == 0;
  for (const NamedCharacters& row : kClasses) {
    const std::string_view row_name = row.name;
    if (row_name == name || (is_group && row_name.size() == 2 && row_name.starts_with(name))) {
      set.Add(row.first, row.last);
    }
  }
  return set.runs_.empty() ? std::nullopt : std::optional(set);
}

bool CharSet::Overlaps(char32_t first, char32_t last) const {
  const auto run =
      std::partition_point(runs_.begin(), runs_.end(), [&](Run r) { return r.last < first; });
  return first <= last && run != runs_.end() && run->first <= last;
}

std::optional<char32_t> CharSet::Only() const {
  if (runs_.size() != 1 || runs_[0].first != runs_[0].last) return std::nullopt;
  return runs_[0].first;
}

CharSet& CharSet::Add(char32_t first, char32_t last) {
  const auto begin =
      std::partition_point(runs_.begin(), runs_.end(), [&](Run r) { return r.last + 1 < first; });
  Run joined = {first, last};
  auto end = begin;
  for (; end != runs_.end() && end->first <= last + 1; ++end) {
    joined = {std::min(joined.first, end->first), std::max(joined.last, end->last)};
  }
  runs_.insert(runs_.erase(begin, end), joined);
  return *this;
}

CharSet& CharSet::Add(const CharSet& other) {
  for (const Run run : other.runs_) Add(run.first, run.last);
  return *this;
}

CharSet CharSet::Complement() const {
  CharSet others;
  char32_t next = 0;
  for (const Run run : runs_) {
    if (run.first > next) others.runs_.push_back({next, run.first - 1});
    next = run.last + 1;
  }
  if (next <= kLast) others.runs_.push_back({next, kLast});
  return others;
}

CharSet CharSet::InAnyCase() const {
  CharSet all = *this;
  for (const CaseFolding folding : kCaseFoldings) {
    if (Contains(folding.from)) all.Add(folding.to, folding.to);
  }
  for (const CaseFolding folding : kCaseFoldings) {
    if (all.Contains(folding.to)) all.Add(folding.from, folding.from);
  }
  return all;
}

void CharSet::AppendBoundaries(std::vector<char32_t>& boundaries) const {
  for (const Run run : runs_) boundaries.insert(boundaries.end(), {run.first, run.last + 1});
}

}  // namespace packseek
