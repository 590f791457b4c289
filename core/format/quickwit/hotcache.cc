#include "format/quickwit/hotcache.h"

#include <algorithm>

#include "base/codec/coding.h"

namespace packseek {
namespace {

constexpr uint32_t kHotcacheMagic = 2557869106;
constexpr uint32_t kHotcacheVersion = 1;

// A record is the cached bytes, a table of slices, and the size of the cached bytes.
bool ParseRecord(const Bytes& record, Range file, std::vector<Extent>& slices) {
  if (record.size() < 8) return false;
  Decoder in(record.view().substr(0, record.size() - 8));
  const Extent cached = {0,
                         record.Slice(in.Take(Load<uint64_t>(record.data() + record.size() - 8)))};
  in.Require(in.Leb() == file.size());
  for (size_t count = in.Count(in.Leb()); count > 0; --count) {
    const Range range = {in.Leb(), in.Leb()};
    const Range copy = Range::Sized(in.Leb(), range.size());
    if (!Range::Sized(0, file.size()).Contains(range) || !cached.range().Contains(copy))
      return false;
    slices.push_back({file.begin + range.begin, cached.Slice(copy)});
  }
  return in.ok();
}

}  // namespace

bool IsHotcache(std::string_view first_bytes) {
  return Decoder(first_bytes).U32() == kHotcacheMagic;
}

StatusOr<std::vector<Extent>> ParseHotcache(const Bytes& hotcache,
                                            const std::vector<Entry>& entries) {
  Decoder whole(hotcache.view());
  whole.U32();
  if (const uint32_t version = whole.U32(); version != kHotcacheVersion) {
    return Unsupported("hotcache version ", version);
  }
  Decoder in(whole.Take(whole.U32()));
  const Extent records = {0, hotcache.Slice(whole.rest())};

  // The files' lengths, which the bundle's table has too.
  for (size_t count = in.Count(in.Leb()); count > 0; --count) {
    in.LebString();
    in.Leb();
  }
  std::vector<std::string_view> names;
  std::vector<uint64_t> starts;
  for (size_t count = in.Count(in.Leb()); count > 0; --count) {
    names.push_back(in.LebString());
    starts.push_back(in.Leb());
  }
  starts.push_back(records.bytes.size());

  std::vector<Extent> slices;
  for (size_t i = 0; i < names.size(); ++i) {
    const auto entry = std::find_if(entries.begin(), entries.end(),
                                    [&](const Entry& e) { return e.name == names[i]; });
    if (entry == entries.end()) continue;
    const Range record = {starts[i], starts[i + 1]};
    in.Require(records.range().Contains(record) &&
               ParseRecord(records.Slice(record), entry->range, slices));
  }
  if (!in.ok()) return Damaged("its hotcache cannot be read");
  return slices;
}

std::string WriteHotcache(const std::vector<HotFile>& files) {
  std::string directory;
  PutLeb(directory, files.size());
  for (const HotFile& file : files) {
    PutLebString(directory, file.name);
    PutLeb(directory, file.bytes.size());
  }

  std::string records;
  PutLeb(directory, files.size());
  for (const HotFile& file : files) {
    PutLebString(directory, file.name);
    PutLeb(directory, records.size());
    std::string cached;
    std::string table;
    PutLeb(table, file.bytes.size());
    PutLeb(table, file.ranges.size());
    for (const Range range : file.ranges) {
      for (const uint64_t number : {range.begin, range.end, uint64_t{cached.size()}})
        PutLeb(table, number);
      cached += file.bytes.Copy(range);
    }
    records += cached + table;
    PutU64(records, cached.size());
  }

  std::string out;
  PutU32(out, kHotcacheMagic);
  PutU32(out, kHotcacheVersion);
  PutU32(out, directory.size());
  return out + directory + records;
}

}  // namespace packseek
