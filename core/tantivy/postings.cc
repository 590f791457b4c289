#include "tantivy/postings.h"

#include <algorithm>
#include <numeric>
#include <utility>

#include "codec/block_packing.h"
#include "codec/coding.h"
#include "codec/intersect.h"

namespace packseek::tantivy {
namespace {

constexpr size_t kLongestVInt = 10;
constexpr uint8_t kWidthBits = 0x1F;

// A full block, or the tail.
struct Block {
  Range bytes;
  uint32_t count = 0;
  uint32_t first_rank = 0;
  uint32_t previous_row = 0;  // 0 before the first block.
  uint32_t last_row = 0;      // For the tail, only a bound.
  uint64_t first_position = 0;
  uint8_t gap_width = 0;
  uint8_t frequency_width = 0;
  bool strict = false;
  BlockPeak peak;

  bool is_tail() const { return count < kBlockLength; }
  uint32_t lowest_row() const { return first_rank == 0 ? 0 : previous_row + 1; }
};

Status Unreadable(const PostingList& list) {
  return Damaged("the postings at byte ", list.bytes.begin, " cannot be read");
}

// Calls `visit` on each block until it returns false. False if that happened, or on damage.
template <typename Visitor>
bool ForEachBlock(const PostingList& list, std::string_view skip_bytes, Visitor visit) {
  if (list.doc_count > list.row_count) return false;
  Decoder whole(skip_bytes);
  Decoder in(list.doc_count < kBlockLength ? "" : whole.Take(whole.VInt()));
  Range rest = list.bytes.WithoutFirst(skip_bytes.size() - whole.rest().size());

  // In a JSON field only strings have frequencies, whatever the schema says.
  const bool has_frequencies =
      list.record != Record::kRows && in.rest().size() >= list.doc_count / kBlockLength * 8;
  Block block;
  for (block.count = kBlockLength; block.first_rank + kBlockLength <= list.doc_count;) {
    block.peak.last_row = block.last_row = in.U32();
    const uint8_t gap_byte = in.U8();
    block.gap_width = gap_byte & kWidthBits;
    block.strict = (gap_byte & kStrictBlock) != 0;
    uint32_t positions = 0;
    if (has_frequencies) {
      block.frequency_width = in.U8();
      if (list.record == Record::kPositions) positions = in.U32();
      block.peak.norm = in.U8();
      block.peak.frequency = in.U8();
    }
    block.bytes = Range::Sized(rest.begin, PackedSize(block.gap_width + block.frequency_width));
    if (!in.ok() || block.frequency_width > 32 || !rest.Contains(block.bytes) ||
        block.last_row >= list.row_count || block.last_row < block.lowest_row() || !visit(block)) {
      return false;
    }
    rest.begin = block.bytes.end;
    block.first_rank += kBlockLength;
    block.previous_row = block.last_row;
    block.first_position += positions;
  }
  block.count = list.doc_count - block.first_rank;
  block.bytes = rest;
  block.last_row = list.row_count - 1;
  return block.count == 0 || visit(block);
}

// Fills the first block.count of `rows` and, unless it is null, of `frequencies`.
bool Decode(const Block& block, std::string_view bytes, IntBlock& rows, IntBlock* frequencies) {
  if (bytes.size() != block.bytes.size()) return false;
  Decoder in(bytes);
  if (block.is_tail()) {
    uint32_t row = block.previous_row;
    for (size_t i = 0; i < block.count; ++i) rows[i] = row += in.VInt();
    if (in.empty()) frequencies = nullptr;
    for (size_t i = 0; frequencies != nullptr && i < block.count; ++i)
      (*frequencies)[i] = in.VInt();
  } else {
    UnpackBlock(bytes.data(), block.gap_width, rows);
    PrefixSum(block.strict ? block.lowest_row() - 1 : block.previous_row, block.strict ? 1 : 0,
              rows);
    in.Require(rows.back() == block.last_row);
    if (frequencies != nullptr) {
      UnpackBlock(bytes.data() + PackedSize(block.gap_width), block.frequency_width, *frequencies);
      for (uint32_t& frequency : *frequencies) frequency += block.strict ? 1 : 0;
    }
  }
  uint32_t descents = 0;
  for (size_t i = 1; i < block.count; ++i) descents += rows[i - 1] >= rows[i] ? 1 : 0;
  return in.ok() && descents == 0 && rows[0] >= block.lowest_row() &&
         rows[block.count - 1] <= block.last_row;
}

// A block to read, and the wanted rows that may be in it; none means all.
struct Selection {
  Block block;
  std::span<const uint32_t> wanted;
};

// `out` has room from `size` on, which grows.
bool AppendEntries(const Selection& selection, std::string_view bytes, bool has_frequencies,
                   Postings& out, size_t& size) {
  const Block& block = selection.block;
  IntBlock rows;
  IntBlock frequencies;
  if (!out.ranks.empty()) frequencies.fill(1);
  if (!Decode(block, bytes, rows, has_frequencies ? &frequencies : nullptr)) return false;

  // Intersect writes one past those that it has found.
  std::array<uint32_t, kBlockLength + 1> chosen;
  size_t count = block.count;
  if (selection.wanted.empty()) {
    std::iota(chosen.begin(), chosen.end(), 0);
  } else {
    count = Intersect(std::span(rows).first(count), selection.wanted, chosen.data());
  }
  const size_t start = std::exchange(size, size + count);
  for (size_t i = 0; i < count; ++i) out.rows[start + i] = rows[chosen[i]];
  if (out.ranks.empty()) return true;
  for (size_t i = 0; i < count; ++i) {
    out.ranks[start + i] = block.first_rank + chosen[i];
    out.frequencies[start + i] = std::max(frequencies[chosen[i]], 1U);
  }
  if (out.first_positions.empty()) return true;
  uint64_t position = block.first_position;
  for (size_t i = 0, counted = 0; i < count; ++i) {
    for (; counted < chosen[i]; ++counted) position += frequencies[counted];
    out.first_positions[start + i] = position;
  }
  return true;
}

void Resize(Postings& postings, size_t size, Detail detail) {
  postings.rows.resize(size);
  if (detail >= Detail::kScoring) {
    postings.ranks.resize(size);
    postings.frequencies.resize(size);
  }
  if (detail == Detail::kPositions) postings.first_positions.resize(size);
}

}  // namespace

Range PostingList::SkipBytes() const {
  constexpr std::array<uint64_t, 3> kEntrySize = {5, 8, 12};
  return bytes.First(kLongestVInt +
                     doc_count / kBlockLength * kEntrySize[static_cast<size_t>(record)]);
}

Task<Postings> ReadPostings(File& file, PostingList list,
                            std::optional<std::span<const uint32_t>> wanted, Detail detail) {
  const bool in_parts = wanted && file.Cost(list.bytes) > kLargeRead;
  const Bytes start = co_await file.Read(in_parts ? list.SkipBytes() : list.bytes);

  std::vector<Selection> selections;
  size_t room = 0;
  std::span<const uint32_t> rest = wanted.value_or(std::span<const uint32_t>());
  const auto select = [&](const Block& block) {
    size_t count = 0;
    while (count < rest.size() && rest[count] <= block.last_row) ++count;
    if (!wanted || count > 0) selections.push_back({block, rest.first(count)});
    room += wanted ? std::min<size_t>(count, block.count) : block.count;
    rest = rest.subspan(count);
    return true;
  };
  if (!ForEachBlock(list, start.view(), select)) co_await Unreadable(list);

  Extents blocks(list.bytes.begin, start);
  if (in_parts) {
    std::vector<Range> ranges;
    ranges.reserve(selections.size());
    for (const Selection& selection : selections) ranges.push_back(selection.block.bytes);
    Extents parts = co_await file.ReadAll(std::move(ranges));
    blocks = std::move(parts);
  }
  Postings postings;
  Resize(postings, room, detail);
  const bool has_frequencies = list.record != Record::kRows && detail != Detail::kRows;
  size_t size = 0;
  for (const Selection& selection : selections) {
    if (!AppendEntries(selection, blocks.View(selection.block.bytes), has_frequencies, postings,
                       size))
      co_await Unreadable(list);
  }
  Resize(postings, size, detail);
  co_return postings;
}

Task<std::vector<BlockPeak>> ReadPeaks(File& file, PostingList list) {
  const Bytes start = co_await file.Read(list.SkipBytes());
  std::vector<BlockPeak> peaks;
  const auto add = [&](const Block& block) {
    peaks.push_back(block.is_tail() ? BlockPeak{block.last_row} : block.peak);
    return true;
  };
  if (!ForEachBlock(list, start.view(), add)) co_await Unreadable(list);
  co_return peaks;
}

Status CollectRows(const PostingList& list, std::string_view bytes, RowCollector& rows) {
  const auto collect = [&](const Block& block) {
    IntBlock decoded;
    const std::string_view packed =
        bytes.substr(block.bytes.begin - list.bytes.begin, block.bytes.size());
    if (!Decode(block, packed, decoded, nullptr)) return false;
    rows.Add(std::span(decoded).first(block.count));
    return true;
  };
  const bool ok = bytes.size() == list.bytes.size() && ForEachBlock(list, bytes, collect);
  return ok ? OkStatus() : Unreadable(list);
}

}  // namespace packseek::tantivy
