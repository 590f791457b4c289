#include "build/input/csv_layout.h"

#include <algorithm>
#include <map>
#include <optional>
#include <span>
#include <tuple>
#include <vector>

#include <absl/strings/ascii.h>

#include "build/input/column_names.h"
#include "types/number.h"

namespace packseek {
namespace {

using Records = std::span<const CsvRecord>;

std::vector<CsvRecord> FirstRecords(std::string_view sample, const CsvDialect& dialect,
                                    uint64_t first_line) {
  constexpr size_t kEnough = 200;
  std::vector<CsvRecord> records;
  CsvSplitter splitter(dialect, first_line);
  for (size_t i = 0; i <= sample.size() && records.size() < kEnough; ++i) {
    if (!splitter.Take(i < sample.size() ? sample[i] : '\n')) continue;
    if (splitter.record().used_cells() > 0) records.push_back(splitter.record());
  }
  return records;
}

// The last line of the comments that `sample` starts with, or 0. Blank lines may come between.
uint64_t LastLeadingComment(std::string_view sample, uint64_t first_line) {
  uint64_t last = 0;
  for (uint64_t number = 1; !sample.empty(); ++number) {
    const std::string_view line = sample.substr(0, sample.find_first_of("\r\n"));
    sample.remove_prefix(line.size());
    sample.remove_prefix(sample.starts_with("\r\n") ? 2 : std::min<size_t>(1, sample.size()));
    if (number < first_line || line.empty()) continue;
    if (!line.starts_with('#') && !line.starts_with("// ") && !line.starts_with("% ")) break;
    last = number;
  }
  return last;
}

Records WithoutFootnotes(Records records) {
  size_t end = records.size();
  for (size_t i = records.size(); i-- > 2 && records[i].cells.size() == 1;) {
    if (records[i].line > records[i - 1].line + 1 || StartsLikeFootnote(records[i].text)) end = i;
  }
  return records.first(end);
}

size_t UsualWidth(Records all) {
  const Records records = WithoutFootnotes(all);
  std::map<size_t, size_t> counts;
  size_t usual = 0;
  for (const CsvRecord& record : records) {
    if (++counts[record.cells.size()] >= counts[usual]) usual = record.cells.size();
  }
  return usual;
}

bool IsName(std::string_view cell) {
  return cell.find_first_not_of("0123456789+-.,:/ ") != std::string_view::npos;
}

size_t CountFilled(const CsvRecord& record) {
  return record.cells.size() - std::count(record.cells.begin(), record.cells.end(), "");
}

// The kind of at least two thirds of the column's cells that have any; otherwise kWord.
CellKind KindOfColumn(Records rows, size_t column) {
  constexpr size_t kTellingRows = 30;
  std::map<CellKind, size_t> counts;
  size_t total = 0;
  for (const CsvRecord& row : rows.first(std::min(rows.size(), kTellingRows))) {
    const bool is_remark =
        row.text.starts_with('#') ||
        (row.used_cells() == 1 && total > 0 && KindOfCell(row.cells[0]) == CellKind::kWord);
    if (column >= row.cells.size() || (is_remark && rows[0].cells.size() > 1)) continue;
    const CellKind kind = KindOfCell(row.cells[column]);
    if (kind != CellKind::kNothing) ++counts[kind];
    total += kind != CellKind::kNothing ? 1 : 0;
  }
  for (const auto& [kind, count] : counts) {
    if (3 * count >= 2 * total) return kind;
  }
  return total == 0 ? CellKind::kNothing : CellKind::kWord;
}

// Whether the first record has a word above a column of numbers, dates or bools.
bool NamesValues(Records records) {
  for (size_t i = 0; i < records[0].cells.size(); ++i) {
    if (KindOfCell(records[0].cells[i]) == CellKind::kWord &&
        IsValueKind(KindOfColumn(records.subspan(1), i)))
      return true;
  }
  return false;
}

bool HasValues(const CsvRecord& record) {
  return std::any_of(record.cells.begin(), record.cells.end(),
                     [](const std::string& cell) { return IsValueKind(KindOfCell(cell)); });
}

bool IsYear(std::string_view cell) {
  const int year = ParseInteger<int>(cell).value_or(0);
  return year >= 1800 && year <= 2100;
}

// Numbers name columns too: years over other numbers, or a series such as 0, 1, 2.
bool AreNumbersNames(Records records) {
  constexpr size_t kLongSeries = 4;
  const std::vector<std::string>& cells = records[0].cells;
  std::vector<double> numbers;
  bool are_years = true;
  for (size_t i = 0; i < cells.size(); ++i) {
    if (!IsValueKind(KindOfCell(cells[i]))) continue;
    const std::optional<double> number = ParseFloat(cells[i]);
    if (!number) return false;
    numbers.push_back(*number);
    const auto has_year = [&](const CsvRecord& row) {
      return i < row.cells.size() && IsYear(row.cells[i]);
    };
    are_years &= IsYear(cells[i]) &&
                 2 * static_cast<size_t>(std::count_if(records.begin(), records.end(), has_year)) <=
                     records.size();
  }
  bool is_series = numbers.size() >= 2;
  for (size_t i = 1; i < numbers.size(); ++i)
    is_series &=
        numbers[i] > numbers[i - 1] && numbers[i] - numbers[i - 1] == numbers[1] - numbers[0];
  const bool counts_from_zero = is_series && numbers[0] == 0 && numbers[1] == 1;
  const bool has_label = numbers.size() < cells.size();
  return are_years || cells[0].empty() || counts_from_zero ||
         (is_series && has_label && numbers.size() >= kLongSeries);
}

// Whether the first record has values, each of the kind of its column.
bool LooksLikeRow(Records records) {
  if (!HasValues(records[0]) || NamesValues(records)) return false;
  for (size_t i = 0; i < records[0].cells.size(); ++i) {
    const CellKind own = KindOfCell(records[0].cells[i]);
    if (!IsValueKind(own)) continue;
    const CellKind below = KindOfColumn(records.subspan(1), i);
    if (below != CellKind::kNothing && below != own) return false;
  }
  return true;
}

// Whether `line`, which starts like a comment, is the header of `rest` all the same.
bool IsHashedHeader(const CsvRecord& line, Records rest, char separator) {
  if (rest.empty()) return !line.text.starts_with("# ");
  if (line.cells.size() != UsualWidth(rest) || !line.fault.empty() || NamesValues(rest))
    return false;
  if (!line.text.starts_with("# ")) return true;
  const std::string spaced = {separator, ' '};
  const bool is_prose =
      line.text.find(": ") != std::string::npos || (line.text.find(spaced) != std::string::npos &&
                                                    rest[0].text.find(spaced) == std::string::npos);
  return LooksLikeRow(rest) || (!is_prose && line.cells.size() > 1);
}

// A title fills few of the table's columns, and the header under it names most.
size_t FindHeader(Records records) {
  constexpr size_t kMostTitleLines = 20;
  const size_t width = UsualWidth(records);
  for (size_t i = 0; i + 1 < records.size() && i <= kMostTitleLines; ++i) {
    const CsvRecord& record = records[i];
    const bool is_comment = record.text.starts_with('#') && record.cells.size() != width;
    // A header may leave its first column without a name.
    const bool is_title = width > 1 && 2 * CountFilled(record) <= width &&
                          (!record.cells[0].empty() || record.used_cells() < width);
    if (is_comment || is_title) continue;
    const auto names =
        static_cast<size_t>(std::count_if(record.cells.begin(), record.cells.end(), IsName));
    // Years and the like can be names too, if the table is wide enough to be sure of the title.
    return names == CountFilled(record) ||
                   (names > 0 && CountFilled(record) > 2 * CountFilled(records[0]))
               ? i
               : 0;
  }
  return 0;
}

// The records from the header on, or from the first row, as one dialect splits them.
struct CsvReading {
  CsvReading(std::string_view sample, CsvLayout given, bool is_line_given) : layout(given) {
    const uint64_t comment = is_line_given ? 0 : LastLeadingComment(sample, layout.first_line);
    records = FirstRecords(sample, layout.dialect, layout.first_line);
    if (comment > 0) PassOverComments(sample, comment);
    if (records.empty()) return;
    const size_t titles = is_line_given || !layout.has_header ? 0 : FindHeader(records);
    records.erase(records.begin(), records.begin() + static_cast<ptrdiff_t>(titles));
    layout.passes_over_text = titles > 0 || layout.has_comments;
    layout.first_line = records[0].line;
    layout.width = layout.has_header ? records[0].cells.size() : UsualWidth(records);
  }

  void PassOverComments(std::string_view sample, uint64_t last) {
    CsvDialect by_lines = layout.dialect;
    by_lines.keeps_to_lines = true;
    const std::vector<CsvRecord> lines = FirstRecords(sample, by_lines, layout.first_line);
    const std::vector<CsvRecord> rest = FirstRecords(sample, layout.dialect, last + 1);
    // Rows may start with a hash too, and so may the header.
    const size_t width = UsualWidth(rest.empty() ? lines : rest);
    uint64_t first = last + 1;
    for (auto line = lines.rbegin(); line != lines.rend(); ++line) {
      if (line->line > last) continue;
      if (line->text.starts_with("# ") || line->text.starts_with("##") ||
          !line->text.starts_with('#') || line->cells.size() != width)
        break;
      first = line->line;
    }
    if (!rest.empty() && NamesValues(rest)) first = last + 1;
    const std::vector<CsvRecord> from_last = FirstRecords(sample, layout.dialect, last);
    if (first >= last && !from_last.empty()) {
      const bool is_kept = layout.has_header
                               ? IsHashedHeader(from_last[0], rest, layout.dialect.separator)
                               : first == last && !NamesValues(from_last);
      first = is_kept ? last : last + 1;
    }
    layout.has_comments = !lines.empty() && lines[0].line < first;
    layout.first_line = first;
    records = FirstRecords(sample, layout.dialect, first);
  }

  size_t CountFitting() const {
    return std::count_if(records.begin(), records.end(), [&](const CsvRecord& record) {
      return record.cells.size() == layout.width && record.fault.empty();
    });
  }

  auto Score() const {
    const char separator = layout.dialect.separator;
    return std::tuple(!records.empty(), layout.width > 1, CountFitting(),
                      separator == '\t' || (layout.width == 1 && separator == ','), layout.width);
  }

  CsvLayout layout;
  std::vector<CsvRecord> records;
};

void DescribeRows(const CsvReading& reading, bool is_line_given, CsvLayout& layout) {
  const Records records = reading.records;
  const CsvRecord& first = records[0];
  const Records rows = records.subspan(layout.has_header ? 1 : 0);
  size_t spaces = 0;
  for (size_t i = 1; i < first.text.size(); ++i)
    spaces += first.text[i - 1] == layout.dialect.separator && first.text[i] == ' ' ? 1 : 0;
  layout.dialect.skips_spaces = layout.width > 1 && spaces == layout.width - 1;
  if (layout.has_header && !is_line_given && LooksLikeRow(records))
    (AreNumbersNames(records) ? layout.has_numbers_as_names : layout.header_looks_like_values) =
        true;
  layout.starts_with_values = IsValueKind(KindOfColumn(rows, 0));
  layout.has_hashes_in_rows = !layout.starts_with_values &&
                              std::any_of(rows.begin(), rows.end(), [&](const CsvRecord& row) {
                                return row.text.starts_with('#') && !row.text.starts_with("# ") &&
                                       row.cells.size() == layout.width;
                              });
  const int most_spaces = NamesValues(records) ? 2 : 0;
  const auto is_short_name = [&](const std::string& cell) {
    return KindOfCell(cell) == CellKind::kWord &&
           std::count(cell.begin(), cell.end(), ' ') <= most_spaces + (cell[0] == ' ' ? 1 : 0) &&
           cell.find(':') == std::string::npos;
  };
  // The last may be cut short.
  layout.is_plainly_a_table = layout.width > 1 && reading.CountFitting() > 1 &&
                              reading.CountFitting() + 1 >= records.size() &&
                              std::all_of(first.cells.begin(), first.cells.end(), is_short_name);
}

}  // namespace

bool StartsLikeFootnote(std::string text) {
  absl::AsciiStrToLower(&text);
  for (const std::string_view start : {"*", "†", "‡", "©", "source:", "sources:", "note:", "notes:",
                                       "footnote", "copyright", "```", "---", "==="}) {
    if (text.starts_with(start)) return true;
  }
  return false;
}

CsvLayout CsvLayout::Guess(std::string_view sample, uint64_t header_line, bool has_header) {
  std::string_view separators = "\t;,|";
  // Excel's way to name the separator.
  const bool is_declared = sample.starts_with("sep=") && sample.find_first_of("\r\n") == 5;
  if (is_declared) separators = sample.substr(4, 1);
  const bool may_have_escapes = sample.find("\\\"") != std::string_view::npos;

  std::optional<CsvReading> best;
  for (const char separator : separators) {
    for (const bool has_escapes : {false, true}) {
      if (has_escapes && !may_have_escapes) continue;
      const CsvLayout given = {{separator, /*skips_spaces=*/true, has_escapes},
                               has_header,
                               std::max<uint64_t>(header_line, is_declared ? 2 : 1)};
      CsvReading reading(sample, given, header_line > 0);
      if (!best || reading.Score() > best->Score()) best = std::move(reading);
    }
  }
  CsvLayout layout = best->layout;
  if (best->records.empty()) layout.dialect = {is_declared ? separators[0] : ','};
  if (!best->records.empty()) DescribeRows(*best, header_line > 0, layout);
  return layout;
}

}  // namespace packseek
