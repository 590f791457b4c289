#include "format/head/head.h"

#include "base/codec/coding.h"
#include "base/codec/compression.h"
#include "base/codec/crc.h"

namespace packseek {
namespace {

constexpr size_t kChecksumEnd = 16;

Range SizedRange(const Json& json) {
  return Range::Sized(json["offset"].Unsigned().value_or(0), json["size"].Unsigned().value_or(0));
}

}  // namespace

std::optional<uint64_t> Head::FileSize(std::string_view bytes) {
  Decoder in(bytes);
  in.Require(in.Take(kMagic.size()) == kMagic);
  in.Require(in.U32() == kVersion);
  in.U32();
  const uint64_t file_size = in.U64();
  return in.ok() ? std::optional(file_size) : std::nullopt;
}

Task<Head> Head::Read(File& file, uint64_t offset, uint64_t origin) {
  const Bytes fixed = co_await file.Read(Range::Sized(offset, kFixedSize));
  Decoder in(fixed.view());
  in.Take(kChecksumEnd - 4);
  const uint32_t checksum = in.U32();
  in.U64();
  Head head;
  head.body_offset_ = origin + in.U64();
  head.identity_ = in.U32();
  const Range root_range = Range::Sized(offset + kFixedSize, in.U32());
  head.sections_offset_ = root_range.end;

  // If the root passes the first read, so do the sections that are needed next.
  if (origin == 0 && root_range.end > kFirstRead) {
    co_await file.Read(file.all().First(root_range.end + kFirstRead).WithoutFirst(offset));
  }
  const Bytes packed = co_await file.Read(root_range);
  if (Crc32c(packed.view(), Crc32c(fixed.view().substr(kChecksumEnd))) != checksum) {
    co_await Damaged("its head fails its checksum");
  }
  co_await head.ParseRoot(DecompressZstd(packed.view()).value_or(""), origin > 0, file);
  co_return head;
}

Status Head::ParseRoot(std::string_view root, bool is_inside, File& file) {
  Decoder in(root);
  root_ = Json::Parse(in.LebString());
  for (const Json& item : root_["entries"].Items()) {
    Entry& entry = entries_.emplace_back();
    entry.name = item["name"].String().value_or("");
    entry.range = SizedRange(item) + body_offset_;
    in.Require(file.all().Contains(entry.range));
  }
  while (!in.empty()) {
    const uint64_t offset = body_offset_ + in.Leb();
    file.Pin({offset, Bytes(std::string(in.LebString()))});
  }

  const Range covered = Range::Sized(body_offset_, root_["checked"].Unsigned().value_or(0));
  const uint64_t table_size = 4 * DivideRoundingUp(covered.size(), PageChecksums::kPageSize);
  in.Require(root_.is_object() && file.all().Contains(covered) && table_size <= body_offset_);
  if (!in.ok()) return Damaged("its head cannot be read");
  if (!is_inside) file.VerifyWith({identity_, covered, body_offset_ - table_size});
  return OkStatus();
}

Range Head::SectionRange(std::string_view name) const {
  return SizedRange(root_["sections"][name]) + sections_offset_;
}

Task<std::string> Head::ReadSection(File& file, std::string name) const {
  const Bytes packed = co_await file.Read(SectionRange(name));
  std::optional<std::string> section;
  if (root_["sections"][name]["crc"].Unsigned() == Crc32c(packed.view())) {
    section = DecompressZstd(packed.view());
  }
  if (!section) {
    co_await Damaged("the table ", Quoted(name),
                     " fails its checksum: the file is corrupt, or was replaced while open");
  }
  co_return *std::move(section);
}

Task<> Head::Verify(File& file) const {
  constexpr uint64_t kStep = 8 << 20;
  for (const auto& section : root_["sections"].Members()) {
    co_await ReadSection(file, std::string(section.first));
  }
  Range rest = Range::Sized(body_offset_, root_["checked"].Unsigned().value_or(0));
  for (; !rest.empty(); rest = rest.WithoutFirst(kStep)) co_await file.Read(rest.First(kStep));
}

}  // namespace packseek
