#include "format/tantivy/block_addresses.h"

#include <algorithm>
#include <span>

#include "base/codec/bit_stream.h"

namespace packseek::tantivy {
namespace {

constexpr size_t kBlocksPerRecord = 128;

struct Line {
  static Line Fit(std::span<const uint64_t> values) {
    Line line = {values.front(), 0, 1};
    if (values.size() > 1) {
      line.slope =
          std::min<uint64_t>((values.back() - values.front()) / (values.size() - 1), UINT32_MAX);
    }
    for (size_t i = 0; i < values.size(); ++i) {
      while (line.Code(i, values[i]) >> line.width != 0) ++line.width;
    }
    return line;
  }

  bool is_valid() const { return width >= 1 && width <= 56; }
  uint64_t Lowest(size_t i) const { return base + slope * i - (uint64_t{1} << (width - 1)); }
  uint64_t Code(size_t i, uint64_t value) const { return value - Lowest(i); }

  uint64_t base = 0;
  uint64_t slope = 0;
  unsigned width = 0;
};

}  // namespace

void WriteBlockAddresses(const SstableIndex& index, std::string& out) {
  std::string records;
  std::string codes;
  for (size_t first = 0; first < index.block_count(); first += kBlocksPerRecord) {
    const size_t count = std::min(kBlocksPerRecord, index.block_count() - first);
    const auto offsets = std::span(index.offsets).subspan(first, count + 1);
    const auto ordinals = std::span(index.ordinals).subspan(first, count);
    const Line offset = Line::Fit(offsets);
    const Line ordinal = Line::Fit(ordinals);

    PutU64(records, codes.size());
    PutU64(records, offset.base);
    PutU64(records, ordinal.base);
    PutU32(records, offset.slope);
    PutU32(records, ordinal.slope);
    PutU8(records, ordinal.width);
    PutU8(records, offset.width);
    PutU16(records, count - 1);

    BitWriter bits(codes);
    for (size_t i = 1; i <= count; ++i) {
      bits.Write(offset.Code(i, offsets[i]), offset.width);
      if (i < count) bits.Write(ordinal.Code(i, ordinals[i]), ordinal.width);
    }
    bits.Finish();
  }
  PutU64(out, records.size());
  out += records + codes;
}

bool ReadBlockAddresses(std::string_view bytes, SstableIndex& index) {
  Decoder whole(bytes);
  Decoder in(whole.Take(whole.U64()));
  const std::string_view codes = whole.rest();
  index.offsets = {0};
  index.ordinals.clear();
  while (!in.empty()) {
    const uint64_t first_code = in.U64();
    Line offset;
    Line ordinal;
    offset.base = in.U64();
    ordinal.base = in.U64();
    offset.slope = in.U32();
    ordinal.slope = in.U32();
    ordinal.width = in.U8();
    offset.width = in.U8();
    const size_t count = in.U16() + 1;
    if (!in.ok() || !offset.is_valid() || !ordinal.is_valid() || count > kBlocksPerRecord ||
        first_code > codes.size() || offset.base != index.offsets.back()) {
      return false;
    }

    uint64_t bit = first_code * 8;
    const auto next = [&](const Line& line, size_t i) {
      bit += line.width;
      return line.Lowest(i) + ReadBits(codes, bit - line.width, line.width);
    };
    index.ordinals.push_back(ordinal.base);
    for (size_t i = 1; i <= count; ++i) {
      index.offsets.push_back(next(offset, i));
      if (i < count) index.ordinals.push_back(next(ordinal, i));
    }
  }
  return !index.ordinals.empty();
}

}  // namespace packseek::tantivy
