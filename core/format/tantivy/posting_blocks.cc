#include "format/tantivy/posting_blocks.h"

#include <algorithm>
#include <array>

#include "base/codec/coding.h"

namespace packseek::tantivy {
namespace {

size_t SkipEntrySize(Record record) {
  constexpr std::array<size_t, 3> kSizes = {5, 8, 12};
  return kSizes[static_cast<size_t>(record)];
}

}  // namespace

Range PostingList::SkipBytes() const {
  constexpr size_t kLongestVInt = 10;
  return bytes.First(kLongestVInt + doc_count / kBlockLength * SkipEntrySize(record));
}

Status PostingList::Unreadable() const {
  return Damaged("the postings at byte ", bytes.begin, " cannot be read");
}

std::optional<std::string_view> PostingBlock::DecodeRows(std::string_view packed,
                                                         IntBlock& rows) const {
  if (packed.size() != bytes.size()) return std::nullopt;
  Decoder in(packed);
  const uint32_t previous_row = first_rank == 0 ? 0 : lowest_row - 1;
  if (is_tail()) {
    uint64_t row = previous_row;
    for (size_t i = 0; i < count; ++i) {
      const uint64_t gap = in.VInt();
      in.Require(gap < end_row && (gap > 0 || first_rank + i == 0));
      rows[i] = row += gap;
    }
    in.Require(row < end_row);
  } else {
    UnpackBlock(in.Take(PackedSize(gap_width)).data(), gap_width, rows);
    PrefixSum(strict ? lowest_row - 1 : previous_row, strict ? 1 : 0, rows);
    in.Require(rows.front() >= lowest_row && rows.back() == end_row - 1);
    // Strict gaps ascend, unless they are wide enough to overflow.
    if (!strict || gap_width > 24)
      in.Require(std::adjacent_find(rows.begin(), rows.end(), std::greater_equal()) == rows.end());
    in.Require(rows.front() < rows.back());
  }
  return in.ok() ? std::optional(in.rest()) : std::nullopt;
}

bool PostingBlock::DecodeFrequencies(std::string_view packed, IntBlock& frequencies) const {
  Decoder in(packed);
  if (packed.empty()) {
    frequencies.fill(1);
  } else if (is_tail()) {
    for (size_t i = 0; i < count; ++i) frequencies[i] = std::max<uint32_t>(in.VInt(), 1);
  } else {
    UnpackBlock(packed.data(), frequency_width, frequencies);
    const uint32_t step = strict ? 1 : 0;
    for (uint32_t& frequency : frequencies) frequency += step + (frequency + step == 0 ? 1 : 0);
  }
  return in.ok();
}

BlockCursor::BlockCursor(const PostingList& list, std::string_view start)
    : list_(list), record_(list.record) {
  Decoder in(start);
  const uint64_t full_blocks = list.doc_count / kBlockLength;
  if (full_blocks > 0) entries_ = in.Take(in.VInt());
  // In a JSON field only strings have frequencies, whatever the schema says.
  if (entries_.size() < full_blocks * SkipEntrySize(Record::kFrequencies)) record_ = Record::kRows;
  ok_ = in.ok() && list.doc_count <= list.row_count &&
        entries_.size() >= full_blocks * SkipEntrySize(record_);
  block_.bytes = list.bytes.First(start.size() - in.rest().size());
}

bool BlockCursor::Next() {
  if (!ok_ || block_.first_rank + block_.count == list_.doc_count) return false;
  block_.first_rank += block_.count;
  block_.lowest_row = block_.end_row;
  block_.first_position += positions_;
  block_.count = std::min<uint64_t>(list_.doc_count - block_.first_rank, kBlockLength);
  if (block_.is_tail()) {
    block_.bytes = {block_.bytes.end, list_.bytes.end};
    block_.end_row = list_.row_count;
    block_.peak = {};
  } else {
    ReadEntry();
  }
  return ok_ = block_.frequency_width <= 32 && list_.bytes.Contains(block_.bytes) &&
               block_.lowest_row < block_.end_row && block_.end_row <= list_.row_count;
}

void BlockCursor::ReadEntry() {
  constexpr uint8_t kWidthBits = 0x1F;
  const char* entry = entries_.data();
  entries_.remove_prefix(SkipEntrySize(record_));
  block_.end_row = Load<uint32_t>(entry) + 1;
  block_.gap_width = entry[4] & kWidthBits;
  block_.strict = (entry[4] & kStrictBlock) != 0;
  if (record_ != Record::kRows) {
    block_.frequency_width = entry[5];
    if (record_ == Record::kPositions) positions_ = Load<uint32_t>(entry + 6);
    block_.peak = Load<BlockPeak>(entries_.data() - sizeof(BlockPeak));
  }
  block_.bytes =
      Range::Sized(block_.bytes.end, PackedSize(block_.gap_width + block_.frequency_width));
}

}  // namespace packseek::tantivy
