#include "format/milvus/container/directory.h"

#include <algorithm>

#include "base/codec/coding.h"
#include "base/json.h"
#include "types/number.h"

namespace packseek {
namespace {

constexpr uint16_t kVersion = 3;
constexpr size_t kFooterSize = 32;
constexpr size_t kReservedSize = 22;
constexpr size_t kDraftFooterSize = 8;
constexpr uint64_t kTailRead = 64 << 10;
constexpr uint64_t kLargestDirectory = 64 << 20;

struct Footer {
  bool is_draft = false;
  Range directory;
  uint64_t meta_size = 0;
};

StatusOr<Footer> ParseFooter(std::string_view tail, Range after_magic) {
  Footer footer;
  uint64_t directory_size = 0;
  // The shipped footer ends with a size that is never 0, and the draft's with the top half of one.
  footer.is_draft = tail.ends_with(std::string_view("\0\0\0\0", 4));
  const size_t size = footer.is_draft ? kDraftFooterSize : kFooterSize;
  Decoder in(tail.size() < size ? "" : tail.substr(tail.size() - size));
  if (footer.is_draft) {
    directory_size = in.U64();
  } else {
    in.Require(in.U16() == kVersion);
    in.Take(kReservedSize);
    footer.meta_size = in.U32();
    directory_size = in.U32();
  }
  footer.directory = after_magic.WithoutLast(size).Last(directory_size);
  if (!in.ok() || footer.directory.size() != directory_size || directory_size > kLargestDirectory) {
    return Damaged("it starts like a V3 pack but does not end like one; it may be truncated");
  }
  return footer;
}

}  // namespace

Range RecordedRange(const Json& record, Range body) {
  return Range::Sized(record["offset"].Unsigned().value_or(body.end),
                      record["size"].Unsigned().value_or(body.end)) +
         body.begin;
}

std::optional<uint32_t> RecordedCrc(const Json& record) {
  return ParseInteger<uint32_t>(record["crc32"].String().value_or(""), 16);
}

StatusOr<std::vector<Entry>> PackDirectory::PlainEntries() const {
  std::vector<Entry> entries;
  std::set<std::string, std::less<>> names;
  for (const Json& record : json["entries"].Items()) {
    const Entry entry = {std::string(record["name"].String().value_or("")),
                         RecordedRange(record, body), RecordedCrc(record)};
    if (!body.Contains(entry.range) || (!entry.crc32c && !is_draft)) {
      return Damaged("the directory's record of entry ", Quoted(entry.name), " is not valid");
    }
    if (!names.insert(entry.name).second) return Damaged("it has two entries ", Quoted(entry.name));
    entries.push_back(entry);
  }
  return entries;
}

Task<PackDirectory> ReadPackDirectory(File& file) {
  const Range after_magic = file.all().WithoutFirst(kPackMagic.size());
  const Bytes tail = co_await file.Read(after_magic.Last(kTailRead));
  const Footer footer = co_await ParseFooter(tail.view(), after_magic);
  // The meta entry is needed next, and lies just before.
  const Range with_meta =
      Range::Sized(0, footer.directory.end)
          .Last(footer.directory.size() + std::min(footer.meta_size, kTailRead));
  co_await file.Read(with_meta);
  const Bytes text = co_await file.Read(footer.directory);
  const Json json = Json::Parse(text.view());
  if (!json["entries"].is_array())
    co_await Damaged("its directory cannot be read; it may be truncated");
  co_return PackDirectory{json, {kPackMagic.size(), footer.directory.begin}, footer.is_draft};
}

Status PackDirectoryWriter::CheckName(std::string_view name) const {
  std::string quoted;
  AppendJsonString(name, quoted);
  if (name.empty() || Json::Parse(quoted).String() != name) {
    return BadRequest("the entry name ", Quoted(name), " is empty or not UTF-8");
  }
  if (name == kMetaEntry || name == kSplitEntry)
    return BadRequest("the entry name ", Quoted(name), " is reserved");
  if (names_.contains(name)) return BadRequest("there is already an entry named ", Quoted(name));
  return OkStatus();
}

std::string PackDirectoryWriter::RecordRange(uint64_t size) {
  return Cat(R"("offset":)", std::exchange(offset_, offset_ + size), R"(,"size":)", size);
}

void PackDirectoryWriter::Add(std::string_view name, uint64_t size, uint32_t crc32c,
                              std::span<const uint64_t> slice_sizes) {
  records_ += names_.empty() ? R"({"crc32":")" : R"(,{"crc32":")";
  for (int shift = 28; shift >= 0; shift -= 4) records_ += "0123456789ABCDEF"[crc32c >> shift & 15];
  records_ += R"(","name":)";
  AppendJsonString(name, records_);
  names_.emplace(name);
  last_entry_offset_ = offset_;
  if (!key_) {
    records_ += Cat(",", RecordRange(size), "}");
    return;
  }
  records_ += Cat(R"(,"original_size":)", size, R"(,"slices":[)");
  for (size_t i = 0; i < slice_sizes.size(); ++i)
    records_ += Cat(i == 0 ? "{" : ",{", RecordRange(slice_sizes[i]), "}");
  records_ += "]}";
}

std::string PackDirectoryWriter::Finish() const {
  std::string out = "{";
  if (key_) {
    out += R"("__edek__":)";
    AppendJsonString(key_->text, out);
    out += Cat(R"(,"__ez_id__":")", key_->zone, R"(",)");
  }
  out +=
      Cat(R"("entries":[)", records_, "]", key_ ? Cat(R"(,"slice_size":)", slice_size_) : "", "}");
  const size_t directory_size = out.size();
  PutU16(out, kVersion);
  out.append(kReservedSize, '\0');
  PutU32(out, offset_ - last_entry_offset_);
  PutU32(out, directory_size);
  return out;
}

}  // namespace packseek
