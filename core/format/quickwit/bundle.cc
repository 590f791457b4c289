#include "format/quickwit/bundle.h"

#include <algorithm>
#include <utility>

#include "base/codec/coding.h"
#include "base/json.h"
#include "format/quickwit/hotcache.h"

namespace packseek {
namespace {

constexpr uint32_t kMagic = 403881646;
constexpr uint32_t kBundleVersion = 1;

constexpr std::string_view kTrailerMagic = "QWFT";
constexpr size_t kTrailerSize = 16;

Status NoFooter() {
  return NotAnIndex("it neither starts like a V3 pack nor ends like a split; if it was a split, ",
                    "it is truncated");
}

StatusOr<std::vector<Entry>> ParseTable(std::string_view bytes, Range body) {
  Decoder in(bytes);
  if (in.U32() != kMagic) return Damaged("its table of files has no header");
  if (const uint32_t version = in.U32(); version != kBundleVersion) {
    return Unsupported("bundle version ", version);
  }
  const Json files = Json::Parse(in.rest())["files"];
  if (!files.is_object()) return Damaged("its table of files cannot be read");

  std::vector<Entry> entries;
  for (const auto& [name, json] : files.Members()) {
    const Range range = {json["start"].Unsigned().value_or(1), json["end"].Unsigned().value_or(0)};
    if (!body.Contains(range)) return Damaged("the file ", Quoted(name), " lies outside the split");
    const auto place =
        std::partition_point(entries.begin(), entries.end(),
                             [&](const Entry& entry) { return entry.range.begin < range.begin; });
    entries.insert(place, {std::string(name), range, std::nullopt});
  }
  return entries;
}

}  // namespace

Task<BundleFooter> ReadBundleFooter(File& file, std::optional<uint64_t> start) {
  // A hotcache is mostly about a thousandth of its split.
  const uint64_t guess = std::clamp<uint64_t>(file.size() / 512, 64 << 10, 4 << 20);
  const Range end = start ? file.all().WithoutFirst(*start) : file.all().Last(guess);
  const Bytes tail = co_await file.Read(end);
  Range rest = file.all();
  if (tail.size() >= kTrailerSize && tail.view().ends_with(kTrailerMagic)) {
    const auto version = Load<uint32_t>(tail.data() + tail.size() - 8);
    if (version != kBundleVersion) co_await Unsupported("a split's trailer of version ", version);
    rest = rest.WithoutLast(kTrailerSize);
  }
  const Bytes hotcache_size = co_await file.Read(rest.Last(4));
  const Range hotcache = rest.WithoutLast(4).Last(Decoder(hotcache_size.view()).U32());
  const Range before = {0, hotcache.begin};
  if (before.empty()) co_await NoFooter();

  // The last bytes of some other file can claim a huge hotcache, so a large one is checked first.
  if (hotcache.size() > kLargeRead * 16) {
    const Bytes magic = co_await file.Read(hotcache.First(4));
    if (!IsHotcache(magic.view())) co_await NoFooter();
  }
  // The table is nearly always small, and then comes along.
  const Range likely_footer = {before.Last(4 << 10).begin, hotcache.end};
  co_await file.Read(file.Cost(hotcache) > 0 ? likely_footer : hotcache);
  const Bytes hotcache_bytes = co_await file.Read(hotcache);
  if (!IsHotcache(hotcache_bytes.view())) co_await NoFooter();

  const Bytes table_size = co_await file.Read(before.Last(4));
  const Range table = before.WithoutLast(4).Last(Decoder(table_size.view()).U32());
  const Bytes table_bytes = co_await file.Read(table);
  std::vector<Entry> entries =
      co_await ParseTable(table_bytes.view(), Range::Sized(0, table.begin));
  std::vector<Extent> hot = co_await ParseHotcache(hotcache_bytes, entries);
  co_return BundleFooter{table.begin, hotcache_bytes, std::move(entries), std::move(hot)};
}

std::string WriteBundleFooter(const std::vector<Entry>& entries, std::string_view hotcache) {
  std::string out;
  PutU32(out, kMagic);
  PutU32(out, kBundleVersion);
  out += R"({"files":{)";
  for (const Entry& entry : entries) {
    if (&entry != entries.data()) out += ',';
    AppendJsonString(entry.name, out);
    out += Cat(R"(:{"start":)", entry.range.begin, R"(,"end":)", entry.range.end, "}");
  }
  out += "}}";
  PutU32(out, out.size());
  out += hotcache;
  PutU32(out, hotcache.size());
  return out;
}

}  // namespace packseek
