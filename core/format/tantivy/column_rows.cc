#include "format/tantivy/column_rows.h"

#include <algorithm>
#include <array>
#include <bit>
#include <functional>
#include <span>
#include <utility>

#include "base/codec/coding.h"

namespace packseek::tantivy {
namespace {

constexpr uint32_t kRowsPerBlock = 1 << 16;
constexpr uint32_t kFewestInBitmap = 5120;
constexpr size_t kWordsPerBitmap = kRowsPerBlock / 64;

// Each word of a bitmap is followed by the number of members before it.
uint64_t BlockSize(uint32_t members) {
  return members < kFewestInBitmap ? 2 * uint64_t{members} : 10 * kWordsPerBitmap;
}

void WriteBlock(std::span<const uint32_t> rows, std::string& out) {
  if (rows.size() < kFewestInBitmap) {
    for (const uint32_t row : rows) PutU16(out, row);
    return;
  }
  std::array<uint64_t, kWordsPerBitmap> words{};
  for (const uint32_t row : rows) words[row % kRowsPerBlock / 64] |= uint64_t{1} << row % 64;
  uint32_t before = 0;
  for (const uint64_t word : words) {
    PutU64(out, word);
    PutU16(out, before);
    before += std::popcount(word);
  }
}

std::vector<uint32_t> DecodeBlock(std::string_view bytes, uint32_t first_row, uint32_t members) {
  std::vector<uint32_t> rows;
  rows.reserve(members);
  for (Decoder in(bytes); !in.empty();) {
    if (members < kFewestInBitmap) {
      rows.push_back(first_row + in.U16());
      continue;
    }
    for (uint64_t word = in.U64(); word != 0; word &= word - 1) {
      rows.push_back(first_row + std::countr_zero(word));
    }
    in.U16();
    first_row += 64;
  }
  return rows;
}

}  // namespace

uint64_t ColumnRows::FooterSize(uint32_t row_count) {
  return 4 * DivideRoundingUp(row_count, kRowsPerBlock) + 2;
}

void ColumnRows::Write(const RowSet& rows, uint32_t row_count, std::string& out) {
  PutVInt(out, row_count);
  std::string table;
  for (uint64_t first = 0; first < row_count; first += kRowsPerBlock) {
    const auto members = (rows & RowSet::Span(first, first + kRowsPerBlock)).ToVector();
    if (members.empty()) continue;
    WriteBlock(members, out);
    PutU16(table, first / kRowsPerBlock);
    PutU16(table, members.size() - 1);
  }
  PutU16(table, table.size() / 4);
  out += table;
}

Task<ColumnRows> ColumnRows::Open(File& file, Range bytes, uint32_t row_count) {
  const Bytes footer = co_await file.Read(bytes.Last(FooterSize(row_count)));
  const Extent end = {bytes.end - footer.size(), footer};
  const size_t count = Decoder(end.View(bytes.Last(2))).U16();
  const Range table = end.range().WithoutLast(2).Last(4 * count);

  // The blocks follow a VInt of the row count, and end where their table begins.
  std::string header;
  PutVInt(header, row_count);
  Block next = {0, 0, 0, Range::Sized(bytes.begin, header.size())};
  ColumnRows rows;
  Decoder in(end.View(table));
  for (size_t i = 0; i < count && in.ok(); ++i) {
    const uint32_t first_row = in.U16() * kRowsPerBlock;
    const uint32_t members = in.U16() + 1;
    in.Require(i == 0 || first_row > next.first_row);
    next = {first_row, next.first_rank + next.members, members,
            Range::Sized(next.bytes.end, BlockSize(members))};
    rows.blocks_.push_back(next);
  }
  if (!in.ok() || next.bytes.end != table.begin) {
    co_await Damaged("the column rows at byte ", bytes.begin, " cannot be read");
  }
  co_return rows;
}

Task<RankedRows> ColumnRows::Find(File& file, const RowSet& wanted) const {
  std::vector<Block> needed;
  std::vector<Range> ranges;
  RowSet::Cursor first_wanted(wanted);
  for (const Block& block : blocks_) {
    first_wanted.Seek(block.first_row);
    if (first_wanted.row() - block.first_row >= kRowsPerBlock) continue;
    needed.push_back(block);
    ranges.push_back(block.bytes);
  }
  const Extents bytes = co_await file.ReadAll(std::move(ranges));

  RankedRows found;
  for (const Block& block : needed) {
    std::vector<uint32_t> rows =
        DecodeBlock(bytes.View(block.bytes), block.first_row, block.members);
    if (rows.size() != block.members ||
        std::adjacent_find(rows.begin(), rows.end(), std::greater_equal()) != rows.end()) {
      co_await Damaged("the column rows at byte ", block.bytes.begin, " cannot be read");
    }
    std::vector<uint32_t> ranks;
    for (uint32_t i = 0; i < rows.size(); ++i) {
      if (!wanted.Contains(rows[i])) continue;
      rows[ranks.size()] = rows[i];
      ranks.push_back(block.first_rank + i);
    }
    found.rows.Add(std::span(rows).first(ranks.size()));
    found.ranks.Add(ranks);
  }
  co_return found;
}

}  // namespace packseek::tantivy
