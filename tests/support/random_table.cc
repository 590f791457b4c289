#include "support/random_table.h"

#include <algorithm>

#include "types/date.h"
#include "types/number.h"

namespace packseek::test {
namespace {

using Truth = RandomFilter::Truth;

// By recursion, unlike the matcher under test. The strings are ASCII.
bool IsLike(std::string_view text, std::string_view pattern) {
  if (pattern.empty()) return text.empty();
  if (pattern[0] == '%' && IsLike(text, pattern.substr(1))) return true;
  if (text.empty()) return false;
  if (pattern[0] == '%') return IsLike(text.substr(1), pattern);
  return (pattern[0] == '_' || pattern[0] == text[0]) && IsLike(text.substr(1), pattern.substr(1));
}

RandomFilter Test(const RandomColumn& column, std::string text, bool negated,
                  const std::function<bool(uint32_t)>& passes) {
  return {std::move(text), [&column, negated, passes](uint32_t row) {
            const RandomColumn::Cell& cell = column.cells[row];
            if (!cell) return Truth::kUnknown;
            return std::any_of(cell->begin(), cell->end(), passes) != negated ? Truth::kTrue
                                                                              : Truth::kFalse;
          }};
}

RandomFilter Like(Random& random, const RandomColumn& column, uint32_t number) {
  std::string pattern = column.Spell(number);
  for (uint32_t wildcards = 1 + random.Below(2); wildcards > 0; --wildcards) {
    const size_t at = 1 + random.Below(pattern.size() - 2);
    const size_t rest = pattern.size() - 1 - at;
    pattern = random.OneIn(3)
                  ? pattern.replace(at, 1, "_")
                  : pattern.replace(at, std::min<size_t>(rest, 1 + random.Below(12)), "%");
  }
  if (random.OneIn(3)) pattern.replace(1, random.Below(pattern.size() - 2), "%");
  const bool negated = random.OneIn(4);
  return Test(column, Cat(column.name, negated ? " not like " : " like ", pattern), negated,
              [&column, pattern](uint32_t value) { return IsLike(column.Spell(value), pattern); });
}

RandomFilter Predicate(Random& random, const RandomColumn& column) {
  const std::string& name = column.name;
  const uint32_t last = column.type == "bool" ? 1 : column.distinct;
  const uint32_t a = random.OneIn(8) ? random.Pick({0U, last}) : random.Below(last + 1);
  const uint32_t b = std::min(last, a + random.Skewed(last + 1));
  const std::string low = column.Spell(a);
  const std::string high = column.Spell(b);
  const bool negated = random.OneIn(3);
  switch (random.Below(column.type == "string" || column.type == "text" ? 11 : 8)) {
    case 0:
      return {name + (negated ? " is not null" : " is null"), [&column, negated](uint32_t row) {
                return column.cells[row].has_value() == negated ? Truth::kTrue : Truth::kFalse;
              }};
    case 1:
      return Test(column, Cat(name, negated ? " != " : " == ", low), negated,
                  [=](uint32_t v) { return v == a; });
    case 2: return Test(column, Cat(name, " < ", low), false, [=](uint32_t v) { return v < a; });
    case 3: return Test(column, Cat(name, " <= ", low), false, [=](uint32_t v) { return v <= a; });
    case 4: return Test(column, Cat(name, " > ", low), false, [=](uint32_t v) { return v > a; });
    case 5: return Test(column, Cat(name, " >= ", low), false, [=](uint32_t v) { return v >= a; });
    case 6:
      return Test(column, Cat(low, " <= ", name, " < ", high), false,
                  [=](uint32_t v) { return a <= v && v < b; });
    case 7:
      return Test(column, Cat(name, negated ? " not in [" : " in [", high, ", ", low, "]"), negated,
                  [=](uint32_t v) { return v == a || v == b; });
    default: return Like(random, column, a);
  }
}

}  // namespace

std::string RandomColumn::Spell(uint32_t number) const {
  const int64_t centred = int64_t{number} - distinct / 2;
  std::string text;
  if (type == "bool") return number == 0 ? "false" : "true";
  if (type == "int64") return Cat(centred * (distinct % 2 == 0 ? 1 : INT64_MAX / (distinct + 2)));
  if (type.starts_with("int")) return Cat(centred);
  if (type == "float" || type == "double") {
    AppendFloat(static_cast<double>(centred) / 10, text);
    return text;
  }
  if (type == "timestamptz") {
    AppendDate(centred * (distinct % 2 == 0 ? kNanosPerSecond : 333'333'000), text);
  } else {
    text = Cat(absl::Dec(number / 40, absl::kZeroPad5), " Word",
               absl::Dec(number % 40, absl::kZeroPad2), "-", number * 2654435761U % 1000);
  }
  return '"' + text + '"';
}

RandomColumn MakeColumn(Random& random, const std::string& name, const std::string& type,
                        uint32_t rows, bool allow_arrays) {
  RandomColumn column = {name, type};
  column.distinct = 2 + random.Below(random.Pick({3U, 200U, rows, rows}));
  if (type == "bool") column.distinct = 2;
  if (type == "int8") column.distinct = std::min(column.distinct, 255U);
  if (type == "int16") column.distinct = std::min(column.distinct, 65'535U);
  column.has_arrays = allow_arrays && random.OneIn(3);
  const uint32_t null_percent = random.Pick({0, 0, 3, 90});
  const uint32_t disorder = random.Pick({1U, 5U, column.distinct, column.distinct});

  for (uint32_t row = 0; row < rows; ++row) {
    RandomColumn::Cell& cell = column.cells.emplace_back();
    // The first row has a value, so that the type can be inferred.
    if (row > 0 && random.Below(100) < null_percent) continue;
    cell.emplace(row > 0 && column.has_arrays ? random.Below(4) : 1);
    for (uint32_t& value : *cell)
      value = (uint64_t{row} * column.distinct / rows + random.Below(disorder)) % column.distinct;
  }
  return column;
}

std::string ToNdjson(const std::vector<RandomColumn>& columns) {
  std::string ndjson;
  for (size_t row = 0; row < columns.front().cells.size(); ++row) {
    std::string members;
    for (const RandomColumn& column : columns) {
      const RandomColumn::Cell& cell = column.cells[row];
      if (!cell && row % 2 == 0) continue;
      std::string json = cell ? "" : "null";
      for (const uint32_t value : cell.value_or(std::vector<uint32_t>()))
        json += Cat(json.empty() ? "" : ",", column.Spell(value));
      members += Cat(members.empty() ? "\"" : ",\"", column.name,
                     "\":", cell && column.has_arrays ? "[" + json + "]" : json);
    }
    ndjson += "{" + members + "}\n";
  }
  return ndjson;
}

Rows RandomFilter::Scan(uint32_t row_count) const {
  Rows rows;
  for (uint32_t row = 0; row < row_count; ++row) {
    if (test(row) == kTrue) rows.push_back(row);
  }
  return rows;
}

RandomFilter Nest(Random& random, int depth, const std::function<RandomFilter()>& predicate) {
  const uint32_t shape = depth == 0 ? 0 : random.Below(6);
  if (shape < 2) return predicate();
  const RandomFilter a = Nest(random, depth - 1, predicate);
  if (shape == 2)
    return {"not (" + a.text + ")",
            [a](uint32_t row) { return static_cast<Truth>(Truth::kTrue - a.test(row)); }};
  const RandomFilter b = Nest(random, depth - 1, predicate);
  if (shape == 3) {
    return {Cat("(", a.text, " or ", b.text, ")"),
            [a, b](uint32_t row) { return std::max(a.test(row), b.test(row)); }};
  }
  return {Cat("(", a.text, " and ", b.text, ")"),
          [a, b](uint32_t row) { return std::min(a.test(row), b.test(row)); }};
}

RandomFilter MakeFilter(Random& random, const std::vector<RandomColumn>& columns, int depth) {
  return Nest(random, depth,
              [&] { return Predicate(random, columns[random.Below(columns.size())]); });
}

}  // namespace packseek::test
