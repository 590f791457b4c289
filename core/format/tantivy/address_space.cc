#include "format/tantivy/address_space.h"

#include <algorithm>
#include <utility>

#include "base/codec/bit_stream.h"
#include "base/features.h"
#include "types/key.h"

namespace packseek::tantivy {
namespace {

using Address = AddressSpace::Address;

constexpr uint8_t kCodec = 1;

Address AddressOfKey(std::string_view key) {
  return Address{CodeOfKey(key)} << 64 | CodeOfKey(key.substr(8));
}

Address ReadWideVInt(Decoder& in) {
  Address value = 0;
  for (int shift = 0; shift < 128; shift += 7) {
    const uint8_t byte = in.U8();
    value |= Address{byte & 0x7FU} << shift;
    if (byte >= 0x80) return value;
  }
  in.Require(false);
  return 0;
}

void PutWideVInt(std::string& out, Address value) {
  for (; value >= 0x80; value >>= 7) PutU8(out, static_cast<uint8_t>(value) & 0x7F);
  PutU8(out, static_cast<uint8_t>(value) | 0x80);
}

}  // namespace

// Each address is a range of its own.
void AddressSpace::Write(const ValueScan& values, uint64_t count, const KeyScan& addresses,
                         RopeWriter& column) {
  const unsigned width = StreamWidth(addresses.count);
  std::string& out = column.out();
  PutVInt(out, count);
  PutU8(out, kCodec);
  BitWriter bits(out);
  values([&](std::span<const uint32_t> /*rows*/, std::span<const uint64_t> codes) {
    for (const uint64_t code : codes) bits.Write(code + 1, width);
    column.Settle();
  });
  bits.Finish();

  RopeWriter list(column.scratch());
  Address first = 0;
  Address last = 0;
  addresses.for_each([&](std::string_view key) {
    const Address address = AddressOfKey(key);
    if (list.size() == 0) first = address;
    PutWideVInt(list.out(), address - std::exchange(last, address));
    PutVInt(list.out(), 0);
  });
  const uint64_t start = column.size();
  PutU64(out, 0);
  PutWideVInt(out, first);
  PutWideVInt(out, last);
  PutVInt(out, count);
  PutU8(out, width);
  PutVInt(out, addresses.count);
  list.MoveTo(column);
  PutU32(out, column.size() - start);
}

Task<ColumnValues> AddressSpace::Open(File& file, Range bytes) {
  const Range start = bytes.First(ColumnValues::kHeaderSize);
  co_await file.Prefetch(start);
  const Bytes size = co_await file.Read(bytes.Last(4));
  const Range table = bytes.WithoutLast(4).Last(Decoder(size.view()).U32());
  const Bytes parameters = co_await file.Read(table);
  const Bytes header_bytes = co_await file.Read(start);

  Decoder header(header_bytes.view());
  const uint64_t count = header.VInt();
  Decoder in(parameters.view());
  in.Require(header.U8() == kCodec);
  in.U64();
  for (int i = 0; i < 3; ++i) ReadWideVInt(in);  // The least, the greatest and the count.
  const unsigned width = in.U8();
  Address last = 0;
  for (size_t runs = in.Count(in.VInt()); runs > 0; --runs) {
    runs_.push_back({last + ReadWideVInt(in), end_code_});
    const Address span = ReadWideVInt(in);
    in.Require(span <= UINT32_MAX);
    last = runs_.back().first + span;
    end_code_ += static_cast<uint32_t>(span) + uint64_t{1};
  }
  const Range packed =
      Range{bytes.begin, table.begin}.WithoutFirst(start.size() - header.rest().size());
  std::optional<ColumnValues> values = ColumnValues::Packed(packed, count, width);
  if (!in.ok() || !values)
    co_await Damaged("the addresses at byte ", bytes.begin, " cannot be read");
  co_return std::move(values).value_or(ColumnValues());
}

std::string AddressSpace::KeyOf(uint64_t code) const {
  if (!kFeatures.ip_columns) return "";
  const auto after =
      std::partition_point(runs_.begin(), runs_.end(), [&](Run run) { return run.code <= code; });
  const Address address = after == runs_.begin() ? 0 : after[-1].first + (code - after[-1].code);
  return KeyOfCode(static_cast<uint64_t>(address >> 64)) +
         KeyOfCode(static_cast<uint64_t>(address));
}

std::vector<CodeRange> AddressSpace::CodesOf(const KeyFilter& filter) const {
  if (!kFeatures.ip_columns) return {};
  const auto first_code_from = [&](const std::string& key) {
    return PartitionPoint<uint64_t>(1, end_code_, [&](uint64_t code) { return KeyOf(code) < key; });
  };
  std::vector<CodeRange> codes;
  for (size_t i = 0; i < filter.ranges().size(); ++i) {
    const KeyRange range = filter.ranges()[i];
    const uint64_t begin = first_code_from(range.begin);
    const uint64_t end = range.end ? first_code_from(*range.end) : end_code_;
    if (begin < end) codes.push_back({begin, end - 1});
  }
  return codes;
}

}  // namespace packseek::tantivy
