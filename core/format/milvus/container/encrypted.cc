#include "format/milvus/container/encrypted.h"

#include <algorithm>
#include <utility>

#include <nlohmann/json.hpp>

#include "base/codec/coding.h"
#include "base/features.h"
#include "io/spill/run_on_rope.h"
#include "types/number.h"

namespace packseek {
namespace {

constexpr std::string_view kEnvelopeMagic = "PACKSEAL";
constexpr uint32_t kEnvelopeVersion = 1;

constexpr uint64_t kSmallestSlice = 4096;
constexpr uint64_t kMostSlices = 1 << 18;
constexpr uint64_t kSlicesPerJob = 256;

struct EncryptedEntry {
  std::string name;
  uint64_t size = 0;
  uint32_t crc32c = 0;
  std::vector<uint64_t> slice_sizes;
  Range stored;  // In the body.
};

Status MapEntries(const PackDirectory& directory, uint64_t start,
                  std::vector<SliceMap::Entry>& mapped, std::vector<Entry>& entries) {
  const uint64_t slice_size = directory.json["slice_size"].Unsigned().value_or(0);
  if (slice_size == 0 || slice_size > INT32_MAX)
    return Damaged("its directory has no valid slice size");
  const bool is_envelope = !directory.json["overhead"].is_null();
  Range unused = directory.body;
  for (const Json& record : directory.json["entries"].Items()) {
    SliceMap::Entry& entry = mapped.emplace_back();
    entry.name = record["name"].String().value_or("");
    entry.plain = Range::Sized(start, record["original_size"].Unsigned().value_or(UINT64_MAX));
    entry.offset = directory.body.begin + record["offset"].Unsigned().value_or(0);
    bool ok = entry.plain.size() <= directory.body.size();
    for (const Json& json : record["slices"].Items()) {
      const Range slice = entry.slices.emplace_back(RecordedRange(json, directory.body));
      ok &= unused.Contains(slice);
      unused.begin = slice.end;
    }
    if (!ok ||
        (!is_envelope && entry.slices.size() != DivideRoundingUp(entry.plain.size(), slice_size))) {
      return Damaged("the slices of entry ", Quoted(entry.name), " are missing or out of order");
    }
    entries.push_back({entry.name, entry.plain, RecordedCrc(record)});
    start = entry.plain.end;
  }
  return entries.empty() ? Damaged("it has no entries") : OkStatus();
}

// The plain entries of `index`, which for a split gains a meta entry.
StatusOr<std::vector<Entry>> EntriesToEncrypt(Rope& index) {
  if (index.Copy({0, kPackMagic.size()}) != kPackMagic) {
    const Range split = index.all();
    return std::vector<Entry>{{std::string(kSplitEntry), split},
                              {std::string(kMetaEntry), index.Append("{}")}};
  }
  File file(index.size(), Bytes());
  ASSIGN_OR_RETURN(const PackDirectory directory, RunOnRope(index, ReadPackDirectory(file)));
  return directory.PlainEntries();
}

EncryptedEntry EncryptEntry(const Rope& plain, const Entry& entry, uint64_t number,
                            uint64_t slice_size, const Cipher& cipher, Workers& workers,
                            Scratch& scratch, Rope& body) {
  EncryptedEntry encrypted = {entry.name, entry.range.size(),
                              plain.Checksum(Crc::Castagnoli(), entry.range)};
  encrypted.slice_sizes.resize(DivideRoundingUp(encrypted.size, slice_size));
  std::vector<Rope> groups(DivideRoundingUp(encrypted.slice_sizes.size(), kSlicesPerJob));
  workers.Run("encrypting", groups.size(), [&](size_t job) {
    const size_t end = std::min<size_t>((job + 1) * kSlicesPerJob, encrypted.slice_sizes.size());
    RopeWriter group(scratch);
    for (size_t i = job * kSlicesPerJob; i < end; ++i) {
      const Range part = entry.range.WithoutFirst(i * slice_size).First(slice_size);
      const std::string slice =
          cipher.Encrypt({entry.name, number, encrypted.size, i}, plain.Copy(part));
      encrypted.slice_sizes[i] = slice.size();
      group.out() += slice;
    }
    groups[job] = group.Finish();
  });
  encrypted.stored.begin = body.size();
  for (const Rope& group : groups) body.Append(group);
  encrypted.stored.end = body.size();
  return encrypted;
}

// Empty if the cipher does not add the same number of bytes to every slice.
std::string EnvelopeJson(const std::vector<EncryptedEntry>& entries, const WrappedKey& key,
                         uint64_t slice_size) {
  nlohmann::json json = {
      {"__edek__", key.text}, {"__ez_id__", Cat(key.zone)}, {"slice_size", slice_size}};
  std::optional<uint64_t> overhead;
  for (const EncryptedEntry& entry : entries) {
    for (size_t i = 0; i < entry.slice_sizes.size(); ++i) {
      const uint64_t added =
          entry.slice_sizes[i] - std::min(slice_size, entry.size - i * slice_size);
      if (added != overhead.value_or(added)) return "";
      overhead = added;
    }
    json["entries"].push_back(
        {{"name", entry.name}, {"offset", entry.stored.begin}, {"original_size", entry.size}});
  }
  json["overhead"] = overhead.value_or(0);
  return json.dump(-1, ' ', false, nlohmann::json::error_handler_t::replace);
}

std::string WriteEnvelope(std::string_view json, uint64_t file_size) {
  if (json.empty()) return "";
  std::string envelope(kEnvelopeMagic);
  PutU32(envelope, kEnvelopeVersion);
  PutU64(envelope, file_size);
  PutLebString(envelope, json);
  return envelope;
}

}  // namespace

std::optional<Envelope> Envelope::Parse(std::string_view bytes) {
  if (!kFeatures.encryption) return std::nullopt;
  Decoder in(bytes);
  in.Require(in.Take(kEnvelopeMagic.size()) == kEnvelopeMagic);
  in.Require(in.U32() == kEnvelopeVersion);
  Envelope envelope;
  envelope.file_size = in.U64();
  envelope.directory.json = Json::Parse(in.LebString());
  envelope.directory.body = Range{0, envelope.file_size}.WithoutFirst(
      kPackMagic.size() + bytes.size() - in.rest().size());
  return in.ok() && envelope.directory.is_encrypted() ? std::optional(envelope) : std::nullopt;
}

Status Unlock(const PackDirectory& directory, const KeyProvider* keys, Container& container) {
  if (!kFeatures.encryption) return NeedsFullModule();
  if (keys == nullptr) return WrongKey("the file is encrypted, and no key was given");
  const Json& json = directory.json;
  const std::vector<Json> records = json["entries"].Items();
  const bool holds_split = !records.empty() && records.front()["name"].String() == kSplitEntry;
  std::vector<SliceMap::Entry> mapped;
  RETURN_IF_ERROR(
      MapEntries(directory, holds_split ? 0 : kPackMagic.size(), mapped, container.entries));
  if (holds_split) {
    container.format = Container::Format::kSplit;
    container.entries.clear();
    mapped.resize(1);
  }

  const WrappedKey key = {
      std::string(json["__edek__"].String().value_or("")),
      ParseInteger<int64_t>(json["__ez_id__"].String().value_or("")).value_or(0)};
  ASSIGN_OR_RETURN(std::unique_ptr<Cipher> cipher, keys->Unwrap(key));
  container.file.DecryptWith(
      std::make_shared<SliceMap>(std::move(mapped), json["slice_size"].Unsigned().value_or(0),
                                 json["overhead"].Unsigned().value_or(0), std::move(cipher)));
  return OkStatus();
}

Task<> ReadPackEntries(const KeyProvider* keys, Container& container) {
  const PackDirectory directory = co_await ReadPackDirectory(container.file);
  if (directory.is_encrypted()) {
    co_await Unlock(directory, keys, container);
  } else {
    std::vector<Entry> entries = co_await directory.PlainEntries();
    container.entries = std::move(entries);
  }
}

StatusOr<Rope> EncryptIndex(const Rope& plain, const KeyProvider& keys, Workers& workers,
                            Scratch& scratch) {
  Rope source = plain;
  ASSIGN_OR_RETURN(const std::vector<Entry> entries, EntriesToEncrypt(source));
  ASSIGN_OR_RETURN(const WrappedKey key, keys.NewKey());
  ASSIGN_OR_RETURN(const std::unique_ptr<Cipher> cipher, keys.Unwrap(key));
  const uint64_t slice_size =
      kSmallestSlice * DivideRoundingUp(source.size(), kSmallestSlice * kMostSlices);

  Rope body;
  std::vector<EncryptedEntry> encrypted;
  encrypted.reserve(entries.size());
  for (const Entry& entry : entries) {
    encrypted.push_back(
        EncryptEntry(source, entry, encrypted.size(), slice_size, *cipher, workers, scratch, body));
  }

  const std::string json = EnvelopeJson(encrypted, key, slice_size);
  const uint64_t envelope_size = WriteEnvelope(json, 0).size();
  PackDirectoryWriter directory(key, slice_size, envelope_size);
  for (const EncryptedEntry& entry : encrypted)
    directory.Add(entry.name, entry.size, entry.crc32c, entry.slice_sizes);
  std::string end = directory.Finish();

  Rope file(Cat(kPackMagic,
                WriteEnvelope(json, kPackMagic.size() + envelope_size + body.size() + end.size())));
  file.Append(body);
  file.Append(std::move(end));
  return file;
}

}  // namespace packseek
