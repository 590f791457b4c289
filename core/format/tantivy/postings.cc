#include "format/tantivy/postings.h"

#include <algorithm>
#include <numeric>
#include <utility>

#include "base/codec/block_packing.h"
#include "base/codec/coding.h"
#include "base/codec/intersect.h"

namespace packseek::tantivy {
namespace {

// A block to read, and the wanted rows that may be in it; none means all.
struct Selection {
  PostingBlock block;
  std::span<const uint32_t> wanted;
};

// `out` has room from `size` on, which grows.
bool AppendEntries(const Selection& selection, std::string_view bytes, Postings& out,
                   size_t& size) {
  const PostingBlock& block = selection.block;
  IntBlock rows;
  IntBlock frequencies;
  const std::optional<std::string_view> rest = block.DecodeRows(bytes, rows);
  if (!rest || (!out.ranks.empty() && !block.DecodeFrequencies(*rest, frequencies))) return false;

  // Intersect writes one past those that it has found.
  std::array<uint32_t, kBlockLength + 1> chosen;
  size_t count = block.count;
  uint32_t* out_rows = out.rows.data() + size;
  if (selection.wanted.empty()) {
    std::copy_n(rows.begin(), count, out_rows);
    if (!out.ranks.empty()) std::iota(chosen.begin(), chosen.end(), 0);
  } else {
    count = Intersect(std::span(rows).first(count), selection.wanted, chosen.data());
    for (size_t i = 0; i < count; ++i) out_rows[i] = rows[chosen[i]];
  }
  const size_t start = std::exchange(size, size + count);
  if (out.ranks.empty() || count == 0) return true;
  for (size_t i = 0; i < count; ++i) {
    out.ranks[start + i] = block.first_rank + chosen[i];
    out.frequencies[start + i] = frequencies[chosen[i]];
  }
  if (out.first_positions.empty()) return true;
  std::fill(frequencies.begin() + block.count, frequencies.end(), 0);

  PrefixSum(0, 0, frequencies);
  for (size_t i = 0; i < count; ++i)
    out.first_positions[start + i] =
        block.first_position + (chosen[i] == 0 ? 0 : frequencies[chosen[i] - 1]);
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

Task<Postings> ReadPostings(File& file, PostingList list,
                            std::optional<std::span<const uint32_t>> wanted, Detail detail) {
  const bool in_parts = wanted && file.Cost(list.bytes) > kLargeRead;
  const Bytes start = co_await file.Read(in_parts ? list.SkipBytes() : list.bytes);

  std::vector<Selection> selections;
  size_t room = 0;
  std::span<const uint32_t> rest = wanted.value_or(std::span<const uint32_t>());
  BlockCursor cursor(list, start.view());
  while ((!wanted || !rest.empty()) && cursor.Next()) {
    const PostingBlock& block = cursor.block();
    size_t count = 0;
    while (count + 8 <= rest.size() && rest[count + 7] < block.end_row) count += 8;
    while (count < rest.size() && rest[count] < block.end_row) ++count;
    if (!wanted || count > 0) selections.push_back({block, rest.first(count)});
    room += wanted ? std::min<size_t>(count, block.count) : block.count;
    rest = rest.subspan(count);
  }
  if (!cursor.ok()) co_await list.Unreadable();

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

  size_t size = 0;
  for (const Selection& selection : selections) {
    if (!AppendEntries(selection, blocks.View(selection.block.bytes), postings, size))
      co_await list.Unreadable();
  }
  Resize(postings, size, detail);
  co_return postings;
}

Status CollectRows(const PostingList& list, std::string_view bytes, RowCollector& rows) {
  if (bytes.size() != list.bytes.size()) return list.Unreadable();
  IntBlock decoded;
  BlockCursor cursor(list, bytes);
  while (cursor.Next()) {
    const PostingBlock& block = cursor.block();
    const std::string_view packed =
        bytes.substr(block.bytes.begin - list.bytes.begin, block.bytes.size());
    if (!block.DecodeRows(packed, decoded)) return list.Unreadable();
    rows.Add(std::span(decoded).first(block.count));
  }
  return cursor.ok() ? OkStatus() : list.Unreadable();
}

Status CollectRows(const PostingList& lists, std::span<const TermMark> marks,
                   std::string_view bytes, RowCollector& rows) {
  for (size_t i = 0; i + 1 < marks.size(); ++i) {
    const uint64_t count = marks[i + 1].docs - marks[i].docs;
    const Range own = {marks[i].postings - marks[0].postings,
                       marks[i + 1].postings - marks[0].postings};
    if (!Range{0, bytes.size()}.Contains(own)) return lists.Unreadable();

    if (count >= kBlockLength) {
      const PostingList list = {own + lists.bytes.begin, count, lists.record, lists.row_count};
      RETURN_IF_ERROR(CollectRows(list, bytes.substr(own.begin, own.size()), rows));
      continue;
    }
    // A range of numbers has many terms with a row or two, so those take no detour.
    Decoder in(bytes.substr(own.begin));
    uint64_t row = 0;
    for (uint64_t n = 0; n < count; ++n) {
      const uint64_t gap = in.ShortVInt();
      in.Require(gap < lists.row_count && (gap > 0 || n == 0));
      rows.Add(row += gap);
    }
    if (!in.ok() || row >= lists.row_count || bytes.size() - in.rest().size() > own.end)
      return lists.Unreadable();
  }
  return OkStatus();
}

}  // namespace packseek::tantivy
