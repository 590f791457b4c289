#include "build/input/csv_layout.h"

#include <algorithm>
#include <map>
#include <span>
#include <tuple>
#include <vector>

#include "build/input/csv_splitter.h"

namespace packseek {
namespace {

using Records = std::span<const CsvRecord>;

std::vector<CsvRecord> FirstRecords(std::string_view sample, char separator, uint64_t first_line) {
  constexpr size_t kEnough = 200;
  std::vector<CsvRecord> records;
  CsvSplitter splitter(separator, /*skips_spaces=*/true);
  for (size_t i = 0; i <= sample.size() && records.size() < kEnough; ++i) {
    if (!splitter.Take(i < sample.size() ? sample[i] : '\n')) continue;
    const CsvRecord& record = splitter.record();
    if (record.line >= first_line && record.used_cells() > 0) records.push_back(record);
  }
  return records;
}

size_t UsualWidth(Records records) {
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

}  // namespace

CsvLayout CsvLayout::Guess(std::string_view sample, uint64_t header_line) {
  std::string_view separators = "\t;,|";
  // Excel's way to name the separator.
  const bool is_declared = sample.starts_with("sep=") && sample.find_first_of("\r\n") == 5;
  if (is_declared) separators = sample.substr(4, 1);

  CsvLayout best = {is_declared ? separators[0] : ','};
  std::tuple<bool, size_t, bool, size_t> best_score;
  for (const char separator : separators) {
    const std::vector<CsvRecord> all =
        FirstRecords(sample, separator, std::max<uint64_t>(header_line, is_declared ? 2 : 1));
    if (all.empty()) continue;
    const size_t skipped = header_line == 0 ? FindHeader(all) : 0;
    const CsvRecord& header = all[skipped];
    const size_t width = header.cells.size();
    const auto fits = [&](const CsvRecord& record) {
      return record.cells.size() == width && record.fault.empty();
    };
    const auto score =
        std::tuple(width > 1,
                   static_cast<size_t>(std::count_if(all.begin() + static_cast<ptrdiff_t>(skipped),
                                                     all.end(), fits)),
                   separator == '\t' || (width == 1 && separator == ','), width);
    if (score <= best_score) continue;
    best_score = score;
    size_t spaces = 0;
    for (size_t i = 1; i < header.text.size(); ++i)
      spaces += header.text[i - 1] == separator && header.text[i] == ' ' ? 1 : 0;
    best = {separator, width > 1 && spaces == width - 1, header.line, width, skipped > 0};
  }
  return best;
}

}  // namespace packseek
