#include "format/tantivy/column_values.h"

#include <algorithm>
#include <array>
#include <numeric>
#include <utility>

#include "base/codec/bit_stream.h"
#include "io/read_cost.h"
#include "types/date.h"

namespace packseek::tantivy {
namespace {

enum Codec : uint8_t { kBitPacked, kLinear, kBlockwiseLinear };

constexpr uint32_t kValuesPerBlock = 512;
// Values are fetched in aligned groups, so that planning a read need not visit every index.
constexpr uint32_t kValuesPerGroup = 128;

// `slope` is a fixed-point number with 32 bits of fraction.
int64_t Rise(uint64_t slope, uint64_t x) { return static_cast<int32_t>(x * slope >> 32); }

struct Fit {
  uint64_t slope = 0;
  uint64_t intercept = 0;
  unsigned width = 0;
};

// The line from the first value to the last, lowered until no value is below it.
Fit FitLine(std::span<const uint64_t> values) {
  Fit fit;
  const WideInt rise = WideInt{values.back()} - values.front();
  if (values.size() > 1 && rise > INT32_MIN && rise < INT32_MAX) {
    fit.slope =
        static_cast<int64_t>(rise) * (int64_t{1} << 32) / static_cast<int64_t>(values.size() - 1);
  }
  WideInt lowest = values.front();
  WideInt highest = lowest;
  for (size_t i = 0; i < values.size(); ++i) {
    const WideInt deviation = WideInt{values[i]} - Rise(fit.slope, i);
    lowest = std::min(lowest, deviation);
    highest = std::max(highest, deviation);
  }
  fit.intercept = static_cast<uint64_t>(lowest);
  fit.width = StreamWidth(static_cast<uint64_t>(std::min<WideInt>(highest - lowest, UINT64_MAX)));
  return fit;
}

// Calls `visit` on each block of codes, with `min` and `gcd` taken out.
template <typename Visitor>
void ForEachBlock(const ValueScan& scan, uint64_t min, uint64_t gcd, Visitor visit) {
  std::array<uint64_t, kValuesPerBlock> values{};
  size_t count = 0;
  size_t block = 0;
  const auto pass_on = [&] {
    for (size_t i = 0; gcd > 1 && i < count; ++i) values[i] /= gcd;
    visit(block++, std::span<const uint64_t>(values.data(), std::exchange(count, 0)));
  };
  scan([&](std::span<const uint32_t> /*rows*/, std::span<const uint64_t> codes) {
    while (!codes.empty()) {
      const size_t taken = std::min(kValuesPerBlock - count, codes.size());
      std::transform(codes.data(), codes.data() + taken, &values[count],
                     [min](uint64_t code) { return code - min; });
      codes = codes.subspan(taken);
      if ((count += taken) == kValuesPerBlock) pass_on();
    }
  });
  if (count > 0) pass_on();
}

}  // namespace

void ColumnValues::Spread::Add(std::span<const uint64_t> codes) {
  if (codes.empty()) return;
  if (count == 0) first = codes[0];
  count += codes.size();
  const auto [lowest, highest] = std::minmax_element(codes.begin(), codes.end());
  min = std::min(min, *lowest);
  max = std::max(max, *highest);
  for (size_t i = 0; i < codes.size() && gcd != 1; ++i) {
    const uint64_t difference = std::max(codes[i], first) - std::min(codes[i], first);
    if (gcd == 0 || difference % gcd != 0) gcd = std::gcd(gcd, difference);
  }
}

void ColumnValues::Write(const ValueScan& scan, const Spread& spread, RopeWriter& out) {
  const uint64_t min = spread.min;
  const uint64_t gcd = std::max<uint64_t>(spread.gcd, 1);
  const uint64_t amplitude = (spread.max - min) / gcd;
  const Fit flat = {0, 0, StreamWidth(amplitude)};

  std::vector<Fit> fits;
  std::string table;
  uint64_t blockwise_bits = 0;
  ForEachBlock(scan, min, gcd, [&](size_t /*block*/, std::span<const uint64_t> values) {
    const Fit fit = fits.emplace_back(FitLine(values));
    PutVInt(table, fit.slope);
    PutVInt(table, fit.intercept);
    PutU8(table, fit.width);
    blockwise_bits += uint64_t{fit.width} * values.size();
  });
  PutU32(table, table.size());
  // The table costs a search one more round trip, so blocks must save a good part.
  const bool blockwise = blockwise_bits + 8 * table.size() < flat.width * spread.count / 2;

  PutU8(out.out(), blockwise ? kBlockwiseLinear : kBitPacked);
  for (const uint64_t number : {min, gcd, amplitude, spread.count}) PutVInt(out.out(), number);
  BitWriter bits(out.out());
  ForEachBlock(scan, min, gcd, [&](size_t block, std::span<const uint64_t> values) {
    out.Settle();
    const Fit fit = blockwise ? fits[block] : flat;
    for (size_t i = 0; i < values.size(); ++i) {
      bits.Write(values[i] - Rise(fit.slope, i) - fit.intercept, fit.width);
    }
  });
  bits.Finish();
  if (blockwise) out.out() += table;
}

Task<ColumnValues> ColumnValues::Open(File& file, Range bytes) {
  const Bytes header = co_await file.Read(bytes.First(kHeaderSize));
  Decoder in(header.view());
  ColumnValues values;
  const uint8_t codec = in.U8();
  values.min_ = in.VInt();
  values.gcd_ = in.VInt();
  Block whole;
  whole.width = StreamWidth(in.VInt());
  const uint64_t size = in.VInt();
  values.size_ = static_cast<uint32_t>(size);
  if (codec == kLinear) {
    values.min_ = 0;
    values.gcd_ = 1;
    whole.slope = in.VInt();
    whole.intercept = in.VInt();
    whole.width = in.U8();
  }
  values.packed_ = bytes.WithoutFirst(header.size() - in.rest().size());

  if (codec == kBlockwiseLinear) {
    const Bytes table_size = co_await file.Read(bytes.Last(4));
    values.block_table_ = values.packed_.WithoutLast(4).Last(Decoder(table_size.view()).U32());
    values.packed_.end = values.block_table_.begin;
    in.Require(size == 0 || values.has_blocks());
  } else {
    values.only_block_ = whole;
    in.Require(IsStreamWidth(whole.width) && size * whole.width <= 8 * values.packed_.size());
  }
  if (!in.ok() || codec > kBlockwiseLinear || size > UINT32_MAX) {
    co_await Damaged("the column values at byte ", bytes.begin, " cannot be read");
  }
  co_return values;
}

std::optional<ColumnValues> ColumnValues::Packed(Range bytes, uint64_t size, unsigned width) {
  if (size > UINT32_MAX || !IsStreamWidth(width) || size * width > 8 * bytes.size()) {
    return std::nullopt;
  }
  ColumnValues values;
  values.size_ = static_cast<uint32_t>(size);
  values.packed_ = bytes;
  values.only_block_ = {0, 0, width};
  return values;
}

Status ColumnValues::ParseBlockTable(std::string_view table) {
  Decoder in(table);
  std::vector<Block> blocks(in.Count(DivideRoundingUp(size_, kValuesPerBlock)));
  uint64_t offset = 0;
  for (size_t i = 0; i < blocks.size(); ++i) {
    const Block block = blocks[i] = {in.VInt(), in.VInt(), in.U8(), offset};
    in.Require(IsStreamWidth(block.width));
    const uint64_t count = std::min<uint64_t>(kValuesPerBlock, size_ - i * kValuesPerBlock);
    offset += DivideRoundingUp(count * block.width, 8);
  }
  if (!in.ok() || offset > packed_.size()) {
    return Damaged("the column blocks listed at byte ", block_table_.begin, " cannot be read");
  }
  blocks_.Emplace(std::move(blocks));
  return OkStatus();
}

const ColumnValues::Block& ColumnValues::BlockOf(uint32_t index) const {
  assert(!has_blocks() || blocks_.get() != nullptr);
  return has_blocks() ? (*blocks_.get())[index / kValuesPerBlock] : only_block_;
}

// Both are in one block.
Range ColumnValues::BytesOf(uint32_t first, uint32_t last) const {
  const Block& block = BlockOf(first);
  const uint64_t start = has_blocks() ? first % kValuesPerBlock : first;
  const uint64_t end = start + (last - first) + 1;
  return Range{start * block.width / 8, DivideRoundingUp(end * block.width, 8)} +
         (packed_.begin + block.offset);
}

Task<Extents> ColumnValues::Load(File& file, const RowSet& indexes) {
  if (indexes.empty()) co_return Extents();
  if (indexes.back() >= size_)
    co_await Damaged("the column at byte ", packed_.begin, " is too short");
  if (has_blocks() && blocks_.get() == nullptr) {
    const Bytes table = co_await file.Read(block_table_);
    co_await ParseBlockTable(table.view());
  }
  std::vector<Range> ranges;
  const bool is_all_here = file.Cost(packed_) == 0;
  if (is_all_here) ranges.push_back(packed_);
  for (RowSet::Cursor index(indexes); !is_all_here && index.row() != RowSet::kNoRow;) {
    const uint32_t last = std::min(index.row() | (kValuesPerGroup - 1), size_ - 1);
    ranges.push_back(BytesOf(index.row(), last));
    index.Seek(uint64_t{last} + 1);
  }
  Extents loaded = co_await file.ReadAll(std::move(ranges));
  co_return loaded;
}

uint64_t ColumnValues::Cost(File& file, const RowSet& indexes) const {
  return file.Cost(block_table_) + ScatteredCost(file, packed_, size_, indexes);
}

uint64_t ColumnValues::At(const Extents& loaded, uint32_t index) const {
  uint64_t code = 0;
  Decode(loaded, {&index, 1}, &code);
  return code;
}

void ColumnValues::Decode(const Extents& loaded, std::span<const uint32_t> indexes,
                          uint64_t* codes) const {
  const bool has_all = loaded.Find(packed_) != nullptr;
  for (size_t i = 0; i < indexes.size();) {
    const uint32_t first = indexes[i];
    const uint32_t reach = !has_all       ? kValuesPerGroup - 1
                           : has_blocks() ? kValuesPerBlock - 1
                                          : UINT32_MAX;
    const uint32_t last = std::max(first, std::min(first | reach, size_ - 1));
    const std::string_view bytes = loaded.View(BytesOf(first, last));
    // Copies, which the compiler need not load again after each store.
    const Block block = BlockOf(first);
    const uint64_t base = min_ + gcd_ * block.intercept;
    const uint64_t gcd = gcd_;
    const uint64_t block_start = has_blocks() ? first - first % kValuesPerBlock : 0;
    const uint64_t bits_before = (first - block_start) * block.width / 8 * 8;
    for (; i < indexes.size() && indexes[i] <= last; ++i) {
      const uint64_t x = indexes[i] - block_start;
      const uint64_t code = ReadBits(bytes, x * block.width - bits_before, block.width);
      codes[i] = base + gcd * (block.slope == 0 ? code : Rise(block.slope, x) + code);
    }
  }
}

}  // namespace packseek::tantivy
