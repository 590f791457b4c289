#include "format/tantivy/sstable.h"

#include <algorithm>
#include <utility>

#include "base/codec/compression.h"
#include "base/codec/sorted_lists.h"
#include "format/tantivy/block_addresses.h"
#include "format/tantivy/fst.h"

namespace packseek::tantivy {
namespace {

constexpr uint32_t kOldVersion = 2;
constexpr uint32_t kVersion = 3;
constexpr size_t kEndMarkSize = 4;
constexpr uint8_t kPlain = 0;
constexpr uint8_t kZstd = 1;

bool ParseIndex(std::string_view bytes, uint64_t fst_size, SstableIndex& index) {
  if (fst_size > bytes.size() || !ReadBlockAddresses(bytes.substr(fst_size), index)) return false;
  const std::optional<StringList> keys =
      ReadFstKeys(bytes.substr(0, fst_size), 0, index.block_count());
  if (!keys) return false;
  for (size_t i = 0; i + 1 < keys->size(); ++i) index.separators.Add((*keys)[i]);
  return true;
}

// Version 2 lists the blocks in blocks of its own, whose keys are the separators.
bool ParseOldIndex(std::string_view bytes, SstableIndex& index) {
  StringList keys;
  index.ordinals.clear();
  for (Decoder blocks(bytes); Decoder(blocks.rest()).U32() > 0;) {
    const std::string_view block = blocks.Take(4 + uint64_t{Decoder(blocks.rest()).U32()});
    const std::string payload = UnpackSstableBlock(block).value_or("");
    Decoder in(payload);
    const size_t count = in.Count(in.Leb());
    in.Require(in.Leb() == index.offsets.back());
    for (size_t i = 0; i < count; ++i) {
      index.offsets.push_back(index.offsets.back() + in.Leb());
      index.ordinals.push_back((i == 0 ? 0 : index.ordinals.back()) + in.Leb());
    }
    const StringList more = ReadKeys(in, count);
    if (!in.ok()) return false;
    for (size_t i = 0; i < count; ++i) keys.Add(more[i]);
  }
  for (size_t i = 0; i + 1 < keys.size(); ++i) index.separators.Add(keys[i]);
  return !keys.empty();
}

// Blocks grow with the table, so that its index stays small enough to fetch.
size_t KeyBytesPerBlock(const KeyScan& keys) {
  constexpr size_t kWantedBlocks = 1024;
  constexpr size_t kFewest = 4000;
  constexpr size_t kMost = 64 << 10;
  if (keys.bytes <= kFewest * kWantedBlocks) return kFewest;
  // Keys shrink by what each shares with the one before, which a sample shows well enough.
  std::string sample;
  const uint64_t step = DivideRoundingUp(keys.count, kWantedBlocks);
  std::string previous;
  uint64_t number = 0;
  keys.for_each([&](std::string_view key) {
    if (number > 0 && (number - 1) % step == 0) PutKey(sample, previous, key);
    if (number++ % step == 0) previous = key;
  });
  return std::clamp<uint64_t>(uint64_t{sample.size()} * step / kWantedBlocks, kFewest, kMost);
}

void AppendBlock(std::string_view payload, ZstdCompressor& compressor, std::string& out) {
  constexpr size_t kSmallestCompressed = 2048;
  constexpr size_t kLargestCompressed = 1 << 20;  // What Tantivy makes room for.
  std::string packed;
  if (payload.size() > kSmallestCompressed && payload.size() <= kLargestCompressed) {
    compressor.Compress(payload, packed);
  }
  const bool shrank = !packed.empty() && packed.size() < payload.size();
  if (shrank) payload = packed;
  PutU32(out, payload.size() + 1);
  PutU8(out, shrank ? kZstd : kPlain);
  out += payload;
}

}  // namespace

Task<SstableIndex> ReadSstableIndex(File& file, Range table) {
  const Bytes footer = co_await file.Read(table.Last(SstableIndex::kFooterSize));
  Decoder in(footer.view());
  const uint64_t fst_size = in.U64();
  const uint64_t index_offset = in.U64();
  const uint64_t key_count = in.U64();
  const uint32_t version = in.U32();
  const bool is_old = version == kOldVersion;  // Its footer lacks the first number.
  if (in.ok() && !is_old && version != kVersion) co_await Unsupported("sstable version ", version);

  SstableIndex index;
  const Range rest = table.WithoutLast(SstableIndex::kFooterSize - (is_old ? 8 : 0));
  in.Require(index_offset >= kEndMarkSize && index_offset <= rest.size());
  if (in.ok() && (is_old ? key_count : fst_size) > 0) {
    const Bytes bytes = co_await file.Read(rest.WithoutFirst(index_offset));
    const std::string_view view = bytes.view();
    in.Require(is_old ? ParseOldIndex(view, index) : ParseIndex(view, fst_size, index));
  } else if (key_count > 0) {
    index.offsets.push_back(index_offset - kEndMarkSize);
  }
  if (index.block_count() > 0) index.ordinals.push_back(key_count);
  index.bytes_offset = index_offset;
  in.Require(!index.ordinals.empty() &&
             std::is_sorted(index.offsets.begin(), index.offsets.end()) &&
             std::is_sorted(index.ordinals.begin(), index.ordinals.end()) &&
             index.offsets.back() <= index_offset && index.ordinals.front() == 0);
  if (!in.ok()) co_await Damaged("the dictionary at byte ", table.begin, " has no valid index");
  co_return index;
}

std::optional<std::string> UnpackSstableBlock(std::string_view block) {
  Decoder whole(block);
  Decoder in(whole.Take(whole.U32()));
  const uint8_t form = in.U8();
  if (!in.ok() || form > kZstd) return std::nullopt;
  return form == kZstd ? DecompressZstd(in.rest()) : std::string(in.rest());
}

Sstable WriteSstable(const KeyScan& keys, const ValueWriter& write_values, Scratch& scratch) {
  constexpr int kCompressionLevel = 3;
  const size_t key_bytes_per_block = KeyBytesPerBlock(keys);
  ZstdCompressor compressor(kCompressionLevel);
  RopeWriter table(scratch);
  SstableIndex index;
  std::string block_keys;
  std::string last;
  uint64_t count = 0;
  const auto close_block = [&] {
    std::string payload;
    write_values(index.ordinals.back(), count, payload);
    AppendBlock(payload + block_keys, compressor, table.out());
    index.offsets.push_back(table.size());
    index.ordinals.push_back(count);
    block_keys.clear();
  };
  keys.for_each([&](std::string_view key) {
    if (block_keys.size() > key_bytes_per_block) {
      close_block();
      index.separators.Add(Separator(last, key));
    }
    PutKey(block_keys, block_keys.empty() ? std::string_view() : last, key);
    last = key;
    ++count;
  });
  if (count > 0) close_block();
  table.out().append(kEndMarkSize, '\0');
  index.bytes_offset = table.size();

  Rope fst;
  if (index.block_count() > 1) {
    StringList separators = index.separators;
    separators.Add(last);
    fst = WriteFst(KeyScan::Of(separators), scratch);
    table.Append(fst);
    WriteBlockAddresses(index, table.out());
  }
  for (const uint64_t number : {fst.size(), index.bytes_offset, count}) PutU64(table.out(), number);
  PutU32(table.out(), kVersion);
  return {table.Finish(), std::move(index)};
}

}  // namespace packseek::tantivy
