#include "format/tantivy/store.h"

#include <algorithm>
#include <utility>

#include "base/codec/compression.h"
#include "base/codec/crc.h"
#include "base/codec/sorted_lists.h"

namespace packseek::tantivy {
namespace {

constexpr uint32_t kNewestVersion = 2;
constexpr uint32_t kSkippableFrame = 0x184D2A50;
constexpr size_t kStampSize = 12;

// A block's documents are followed by the offset of each, and then by their number.
std::optional<std::string_view> DocumentIn(std::string_view block, uint64_t index, uint64_t count) {
  if (block.size() / 4 <= count || Load<uint32_t>(&block[block.size() - 4]) != count) {
    return std::nullopt;
  }
  const size_t table = block.size() - 4 - 4 * count;
  const size_t begin = Load<uint32_t>(&block[table + 4 * index]);
  const size_t end = index + 1 < count ? Load<uint32_t>(&block[table + 4 * index + 4]) : table;
  if (begin > end || end > table) return std::nullopt;
  return block.substr(begin, end - begin);
}

}  // namespace

void StoreIndex::AddBlock(uint64_t row_count, uint64_t size) {
  rows.push_back(rows.back() + row_count);
  offsets.push_back(offsets.back() + size);
}

std::string StoreIndex::Encode() const {
  std::string out;
  PutLeb(out, block_count());
  PutAscending(out, rows);
  PutAscending(out, offsets);
  return out;
}

StatusOr<StoreIndex> StoreIndex::Decode(std::string_view bytes) {
  Decoder in(bytes);
  const size_t count = in.Count(in.Leb());
  StoreIndex index;
  index.rows = ReadAscending(in, count + 1);
  index.offsets = ReadAscending(in, count + 1);
  if (!in.ok() || index.rows[0] != 0) return Damaged("its table of document blocks cannot be read");
  return index;
}

Task<StoreFooter> ReadStoreFooter(File& file, Range body) {
  const Bytes bytes = co_await file.Read(body.Last(StoreFooter::kSize));
  const Range rest = body.WithoutLast(StoreFooter::kSize);
  Decoder in(bytes.view());
  StoreFooter footer;
  footer.version = in.U32();
  const uint64_t skip_index_offset = in.U64();
  footer.codec = static_cast<StoreFooter::Codec>(in.U8());
  footer.blocks = rest.First(skip_index_offset);
  footer.skip_index = rest.WithoutFirst(skip_index_offset);
  if (!in.ok() || skip_index_offset > rest.size()) co_await Damaged("its documents have no footer");
  if (footer.version > kNewestVersion) co_await Unsupported("doc store version ", footer.version);
  if (footer.codec > StoreFooter::kLz4 && footer.codec != StoreFooter::kZstd) {
    co_await Unsupported("doc store compression ", static_cast<int>(footer.codec));
  }
  co_return footer;
}

// Only the last layer lists blocks. The others are shortcuts into it, which a flat table replaces.
Task<StoreIndex> ReadStoreIndex(File& file, StoreFooter footer) {
  const Bytes bytes = co_await file.Read(footer.skip_index);
  Decoder in(bytes.view());
  uint64_t last_layer = 0;
  uint64_t layer_end = 0;
  for (size_t layers = in.Count(in.VInt()); layers > 0; --layers) {
    last_layer = std::exchange(layer_end, in.VInt());
  }
  in.Take(last_layer);

  StoreIndex index;
  while (!in.empty()) {
    size_t count = in.Count(in.VInt());
    in.Require(in.VInt() == index.rows.back());
    in.Require(in.VInt() == index.offsets.back());
    for (; count > 0; --count) {
      const uint64_t rows = in.VInt();
      const uint64_t size = in.VInt();
      in.Require(rows <= UINT32_MAX && size <= footer.blocks.size());
      index.AddBlock(rows, size);
    }
  }
  if (!in.ok()) co_await Damaged("its index of document blocks cannot be read");
  co_return index;
}

std::string BlockStamp(std::string_view block, uint32_t fingerprint, uint64_t first_row) {
  std::string stamp;
  PutU32(stamp, kSkippableFrame);
  PutU32(stamp, 4);
  PutU32(stamp, Crc32c(block, PageChecksums::Seed(fingerprint, first_row)));
  return stamp;
}

Task<std::unique_ptr<Store>> Store::Open(const Container& container, Range body,
                                         std::string_view section) {
  File& file = container.file;
  const StoreFooter footer = co_await ReadStoreFooter(file, body);
  if (const std::optional<Head>& head = container.head; head && head->HasSection(section)) {
    const std::string bytes = co_await head->ReadSection(file, std::string(section));
    StoreIndex index = co_await StoreIndex::Decode(bytes);
    co_return std::make_unique<Store>(file, footer, std::move(index), head->identity());
  }
  StoreIndex index = co_await ReadStoreIndex(file, footer);
  co_return std::make_unique<Store>(file, footer, std::move(index), std::nullopt);
}

Range Store::BytesOf(size_t block) const {
  return Range{index_.offsets[block], index_.offsets[block + 1]} + footer_.blocks.begin;
}

Task<> Store::ForEach(const RowSet& rows, const Visitor& visit) {
  constexpr uint64_t kBytesAtOnce = 8 << 20;
  if (!rows.empty() && rows.back() >= index_.rows.back()) {
    co_await Damaged("it has no document for row ", rows.back());
  }
  RowSet::Cursor planned(rows);
  RowSet::Cursor visited(rows);
  while (planned.row() != RowSet::kNoRow) {
    std::vector<size_t> blocks;
    std::vector<Range> ranges;
    for (uint64_t size = 0; size < kBytesAtOnce && planned.row() != RowSet::kNoRow;) {
      const auto end = std::upper_bound(index_.rows.begin(), index_.rows.end(), planned.row());
      blocks.push_back(end - index_.rows.begin() - 1);
      size += ranges.emplace_back(BytesOf(blocks.back())).size();
      planned.Seek(*end);
    }
    const Extents bytes = co_await file_.ReadAll(std::move(ranges));
    for (const size_t block : blocks) {
      co_await VisitBlock(block, bytes.View(BytesOf(block)), visited, visit);
      co_await Checkpoint();
    }
  }
}

std::optional<std::string> Store::Unpack(size_t block, std::string_view bytes) const {
  if (fingerprint_) {
    const std::string_view stamped =
        bytes.substr(0, bytes.size() - std::min(kStampSize, bytes.size()));
    if (!bytes.ends_with(BlockStamp(stamped, *fingerprint_, index_.rows[block])))
      return std::nullopt;
  }
  if (footer_.codec == StoreFooter::kNone) return std::string(bytes);
  Decoder in(bytes);
  const uint32_t size = in.U32();
  return footer_.codec == StoreFooter::kLz4 ? DecompressLz4(in.rest(), size)
                                            : DecompressZstd(in.rest(), size);
}

Status Store::VisitBlock(size_t block, std::string_view bytes, RowSet::Cursor& row,
                         const Visitor& visit) const {
  const std::string plain = Unpack(block, bytes).value_or("");
  const Range rows = {index_.rows[block], index_.rows[block + 1]};
  for (; row.row() != RowSet::kNoRow && row.row() < rows.end; row.Next()) {
    const auto document = DocumentIn(plain, row.row() - rows.begin, rows.size());
    if (!document) {
      return Damaged("the documents at byte ", BytesOf(block).begin,
                     " cannot be read: the file is corrupt, or was replaced while open");
    }
    RETURN_IF_ERROR(visit(row.row(), *document));
  }
  return OkStatus();
}

}  // namespace packseek::tantivy
