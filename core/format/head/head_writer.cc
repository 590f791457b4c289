#include "format/head/head_writer.h"

#include <algorithm>

#include "base/codec/coding.h"
#include "base/codec/compression.h"
#include "base/codec/crc.h"

namespace packseek {
namespace {

constexpr int kCompressionLevel = 12;

std::string PageTable(const HeadContents& contents, const Rope& body) {
  std::string table;
  constexpr uint64_t kPageSize = PageChecksums::kPageSize;
  uint64_t offset = 0;
  uint32_t crc = 0;
  body.Visit({0, contents.checked_size}, [&](std::string_view bytes) {
    while (!bytes.empty()) {
      if (offset % kPageSize == 0)
        crc = PageChecksums::Seed(contents.fingerprint, offset / kPageSize);
      const std::string_view part = bytes.substr(0, kPageSize - offset % kPageSize);
      crc = Crc::Castagnoli().Extend(crc, part);
      bytes.remove_prefix(part.size());
      offset += part.size();
      if (offset % kPageSize == 0 || offset == contents.checked_size) PutU32(table, crc);
    }
  });
  return table;
}

std::vector<HeadContents::Section> PackSections(const HeadContents& contents,
                                                ZstdCompressor& compressor) {
  std::vector<HeadContents::Section> packed;
  const auto pack = [&](const HeadContents::Section& section) {
    packed.push_back({section.name, ""});
    compressor.Compress(section.bytes, packed.back().bytes);
  };
  std::for_each(contents.sections.begin(), contents.sections.end(), pack);
  std::stable_sort(packed.begin(), packed.end(),
                   [](const auto& a, const auto& b) { return a.bytes.size() < b.bytes.size(); });
  if (!contents.last_section.name.empty()) pack(contents.last_section);
  return packed;
}

}  // namespace

uint32_t Fingerprint(const Identity& identity) {
  return Crc32c({identity.data(), identity.size()});
}

std::string WriteHead(const HeadContents& contents, const Rope& body) {
  ZstdCompressor compressor(kCompressionLevel);
  nlohmann::json json = {{"checked", contents.checked_size}, {"info", contents.info}};
  for (const Entry& entry : contents.entries) {
    json["entries"].push_back(
        {{"name", entry.name}, {"offset", entry.range.begin}, {"size", entry.range.size()}});
  }
  std::string sections;
  for (const auto& [name, bytes] : PackSections(contents, compressor)) {
    json["sections"][name] = {
        {"offset", sections.size()}, {"size", bytes.size()}, {"crc", Crc32c(bytes)}};
    sections += bytes;
  }

  std::string root;
  PutLebString(root, json.dump());
  for (const Range pin : contents.pins) {
    PutLeb(root, pin.begin);
    PutLebString(root, body.Copy(pin));
  }
  std::string packed_root;
  compressor.Compress(root, packed_root);

  std::string head(Head::kMagic);
  PutU32(head, Head::kVersion);
  head.resize(Head::kFixedSize - 8);
  PutU32(head, contents.fingerprint);
  PutU32(head, packed_root.size());
  return head + packed_root + sections + PageTable(contents, body);
}

void SealHead(std::string& head, uint64_t body_offset, uint64_t file_size) {
  const auto root_size = Load<uint32_t>(&head[Head::kFixedSize - 4]);
  std::string checked;
  PutU64(checked, file_size);
  PutU64(checked, body_offset);
  checked += head.substr(Head::kFixedSize - 8, 8 + root_size);

  std::string sealed;
  PutU32(sealed, Crc32c(checked));
  sealed += checked;
  head.replace(Head::kMagic.size() + 4, sealed.size(), sealed);
}

}  // namespace packseek
