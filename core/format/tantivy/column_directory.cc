#include "format/tantivy/column_directory.h"

#include <algorithm>
#include <utility>

#include "base/codec/sorted_lists.h"
#include "format/tantivy/sstable.h"

namespace packseek::tantivy {
namespace {

constexpr size_t kColumnarFooterSize = 20;
constexpr std::string_view kMagic = "\x02\x71\x77\x42";
constexpr uint32_t kNewestColumnarVersion = 2;

struct Directory {
  Range table;
  SstableIndex index;
  ColumnLocation common;
};

Task<Directory> OpenDirectory(File& file, Range body) {
  const Bytes footer = co_await file.Read(body.Last(kColumnarFooterSize));
  Decoder in(footer.view());
  Directory directory;
  directory.table = body.WithoutLast(kColumnarFooterSize).Last(in.U64());
  directory.common.row_count = in.U32();
  const uint32_t version = directory.common.version = in.U32();
  if (in.rest() != kMagic) co_await Damaged("its columns have no footer");
  if (version > kNewestColumnarVersion) co_await Unsupported("columnar version ", version);
  SstableIndex index = co_await ReadSstableIndex(file, directory.table);
  directory.index = std::move(index);
  co_return directory;
}

}  // namespace

std::string ColumnKey(std::string_view name, FieldType type) {
  return std::string(name) + '\0' + static_cast<char>(Trait<&TypeTraits::column_code>(type));
}

Task<uint64_t> FindColumnIndex(File& file, Range body) {
  const Directory directory = co_await OpenDirectory(file, body);
  co_return directory.table.begin + directory.index.bytes_offset;
}

Task<std::vector<ListedColumn>> ListColumns(File& file, Range body, KeyRange keys) {
  const Directory directory = co_await OpenDirectory(file, body);
  const SstableIndex& index = directory.index;
  std::vector<ListedColumn> columns;
  if (index.block_count() == 0) co_return columns;
  const size_t first = index.BlockOf(keys.begin);
  const size_t last =
      std::max(first, keys.end ? index.BlockOf(*keys.end) : index.block_count() - 1);
  const Range blocks = {index.offsets[first], index.offsets[last + 1]};
  const Bytes bytes = co_await file.Read(blocks + directory.table.begin);

  const Extent packed = {blocks.begin, bytes};
  for (size_t block = first; block <= last; ++block) {
    const std::string payload =
        UnpackSstableBlock(packed.View({index.offsets[block], index.offsets[block + 1]}))
            .value_or("");
    Decoder in(payload);
    const std::vector<uint64_t> bounds = ReadAscending(in, in.Count(in.Leb()));
    in.Require(!bounds.empty() && bounds.back() <= directory.table.begin - body.begin);
    const StringList listed = ReadKeys(in, bounds.size() - 1);
    if (!in.ok()) co_await Damaged("its directory of columns cannot be read");

    for (size_t i = listed.LowerBound(keys.begin); i < listed.size(); ++i) {
      if (keys.end && listed[i] >= *keys.end) break;
      if (listed[i].empty()) continue;
      ColumnLocation location = directory.common;
      location.type = TypeWith<&TypeTraits::column_code>(static_cast<uint8_t>(listed[i].back()));
      if (location.type == FieldType::kOther) continue;
      location.bytes = Range{bounds[i], bounds[i + 1]} + body.begin;
      columns.push_back({std::string(listed[i]), location});
    }
  }
  co_return columns;
}

ColumnDirectory WriteColumnDirectory(const StringList& keys, const std::vector<Range>& columns,
                                     uint32_t row_count, Layout layout) {
  const ValueWriter write_ranges = [&](size_t begin, size_t end, std::string& out) {
    PutLeb(out, end - begin + 1);
    PutLeb(out, columns[begin].begin);
    for (size_t i = begin; i < end; ++i) PutLeb(out, columns[i].size());
  };
  const Sstable table = WriteSstable(KeyScan::Of(keys), write_ranges, Scratch::Unbounded());
  std::string bytes = table.bytes.Copy(table.bytes.all());
  PutU64(bytes, bytes.size());
  PutU32(bytes, row_count);
  PutU32(bytes, static_cast<uint32_t>(layout));
  bytes += kMagic;
  return {std::move(bytes), table.index.bytes_offset};
}

}  // namespace packseek::tantivy
