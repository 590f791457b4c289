#include "format/tantivy/segment_file.h"

#include "base/codec/coding.h"
#include "base/json.h"

namespace packseek::tantivy {
namespace {

constexpr uint32_t kFooterMagic = 1337;
constexpr uint64_t kOldestFormat = 5;
constexpr uint64_t kNewestFormat = 7;

std::string_view VersionOf(Layout layout) {
  return layout == Layout::kQuickwit08
             ? R"({"major":0,"minor":22,"patch":0,"index_format_version":6})"
             : R"({"major":0,"minor":26,"patch":0,"index_format_version":7})";
}

}  // namespace

Task<Footer> ReadFooter(File& file, Range range, std::string name) {
  const Bytes end = co_await file.Read(range.Last(8));
  Decoder in(end.view());
  const Range text = range.WithoutLast(8).Last(in.U32());
  if (in.U32() != kFooterMagic) co_await Damaged(name, " has no footer");

  const Bytes bytes = co_await file.Read(text);
  const Json json = Json::Parse(bytes.view());
  const std::optional<uint64_t> format = json["version"]["index_format_version"].Unsigned();
  const std::optional<uint64_t> crc = json["crc"].Unsigned();
  if (!format || !crc) {
    co_await Damaged("the footer of ", name, " cannot be read");
  } else if (*format < kOldestFormat || *format > kNewestFormat) {
    co_await Unsupported("Tantivy's index format ", *format);
  }
  co_return Footer{{range.begin, text.begin}, static_cast<uint32_t>(crc.value_or(0))};
}

Task<std::vector<Range>> ReadSections(File& file, Range body, size_t field_count,
                                      std::string name) {
  const Bytes size = co_await file.Read(body.Last(4));
  const Range directory = body.WithoutLast(4).Last(Decoder(size.view()).U32());
  const Bytes bytes = co_await file.Read(directory);

  Decoder in(bytes.view());
  std::vector<Range> sections(field_count);
  Range ignored;
  Range* previous = &ignored;
  Range rest = {body.begin, directory.begin};
  for (size_t count = in.Count(in.VInt()); count > 0; --count) {
    const uint64_t step = in.VInt();
    in.Require(step <= rest.size());
    *previous = rest.First(step);
    rest = rest.WithoutFirst(step);
    const uint32_t field = in.U32();
    previous = in.VInt() == 0 && field < field_count ? &sections[field] : &ignored;
  }
  *previous = rest;
  if (!in.ok()) co_await Damaged("the directory of ", name, " cannot be read");
  co_return sections;
}

Range SegmentFile::Append(const Rope& bytes) {
  const Range range = bytes_.Append(bytes);
  content_size_ = range.end;
  return range;
}

Range SegmentFile::AppendSection(uint32_t field, const Rope& bytes) {
  section_starts_.emplace_back(field, bytes_.size());
  return Append(bytes);
}

void SegmentFile::MarkHot(Range range) {
  if (!hot_ranges_.empty() && hot_ranges_.back().end == range.begin) {
    hot_ranges_.back().end = range.end;
  } else {
    hot_ranges_.push_back(range);
  }
}

void SegmentFile::FinishWithDirectory(Layout layout) {
  std::string directory;
  PutVInt(directory, section_starts_.size());
  uint64_t previous_start = 0;
  for (const auto& [field, start] : section_starts_) {
    PutVInt(directory, start - std::exchange(previous_start, start));
    PutU32(directory, field);
    PutVInt(directory, 0);
  }
  PutU32(directory, directory.size());
  bytes_.Append(std::move(directory));
  Finish(layout);
}

void SegmentFile::Finish(Layout layout) {
  const uint32_t crc = bytes_.Checksum(Crc::Zlib(), bytes_.all());
  std::string footer = Cat(R"({"version":)", VersionOf(layout), R"(,"crc":)", crc, "}");
  PutU32(footer, footer.size());
  PutU32(footer, kFooterMagic);
  bytes_.Append(std::move(footer));
  MarkHot(trailer());
}

}  // namespace packseek::tantivy
