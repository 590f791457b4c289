#include "library/entry_reader.h"

#include <algorithm>
#include <utility>

#include "base/codec/coding.h"
#include "base/json.h"
#include "os/output_file.h"
#include "os/thread_pool.h"
#include "storage/location.h"

namespace packseek {

StatusOr<std::unique_ptr<PackReader>> PackReader::Open(const std::string& target,
                                                       const AccessOptions& options) {
  StatusOr<std::unique_ptr<Source>> source = Source::Open(target, options);
  RETURN_IF_ERROR(InFile(target, source.status()));
  ASSIGN_OR_RETURN(auto reader, EntryReader::Open(*std::move(source), target, options.keys.get()));
  if (!reader->listing().is_pack) return InFile(target, NotAnIndex("it is a split, not a pack"));
  return reader;
}

StatusOr<std::unique_ptr<EntryReader>> EntryReader::Open(std::unique_ptr<Source> source,
                                                         const std::string& name,
                                                         const KeyProvider* keys,
                                                         Progress progress) {
  StatusOr<Listing> listing = Complete(List(keys), *source);
  RETURN_IF_ERROR(InFile(name, listing.status()));
  return std::make_unique<EntryReader>(std::move(source), name, *std::move(listing),
                                       std::move(progress));
}

EntryReader::EntryReader(std::unique_ptr<Source> source, std::string name, Listing listing,
                         Progress progress)
    : source_(std::move(source)),
      name_(std::move(name)),
      listing_(std::move(listing)),
      progress_(std::move(progress)) {}

std::vector<std::string> EntryReader::EntryNames() const {
  std::vector<std::string> names;
  names.reserve(listing_.entries.size());
  for (const ListedEntry& entry : listing_.entries) names.push_back(entry.name);
  return names;
}

StatusOr<const ListedEntry*> EntryReader::Find(std::string_view name) const {
  for (const ListedEntry& entry : listing_.entries) {
    if (entry.name == name) return &entry;
  }
  return InFile(name_, absl::NotFoundError(Cat("there is no entry ", Quoted(name))));
}

StatusOr<std::string> EntryReader::ReadEntry(std::string_view name) {
  ASSIGN_OR_RETURN(const ListedEntry* entry, Find(name));
  {
    const std::scoped_lock lock(mutex_);
    if (const auto cached = cache_.find(entry); cached != cache_.end()) return cached->second;
  }
  std::string contents(entry->range.size(), '\0');
  RETURN_IF_ERROR(Copy(*entry, [&](uint64_t offset, std::string_view bytes) {
    bytes.copy(&contents[offset], bytes.size());
    return OkStatus();
  }));

  const std::scoped_lock lock(mutex_);
  const bool fits =
      contents.size() <= kLargestCachedEntry && cached_bytes_ + contents.size() <= kCacheSize;
  if (fits && cache_.try_emplace(entry, contents).second) cached_bytes_ += contents.size();
  return contents;
}

Status EntryReader::ReadEntriesToFiles(
    const std::vector<std::pair<std::string, std::string>>& names_and_paths) {
  for (const auto& [name, path] : names_and_paths) RETURN_IF_ERROR(Find(name).status());
  for (const auto& [name, path] : names_and_paths) {
    ASSIGN_OR_RETURN(const ListedEntry* entry, Find(name));
    ASSIGN_OR_RETURN(OutputFile file, OutputFile::Create(path));
    RETURN_IF_ERROR(Copy(*entry, [&](uint64_t offset, std::string_view bytes) {
      RETURN_IF_ERROR(file.WriteAt(offset, bytes));
      file.StartSaving(Range::Sized(offset, bytes.size()));
      return OkStatus();
    }));
    RETURN_IF_ERROR(file.Commit());
  }
  return OkStatus();
}

StatusOr<Extent> EntryReader::Read(Range range) {
  Request request = {listing_.slices ? listing_.slices->StoredRange(range) : range};
  RETURN_IF_ERROR(source_->Read({&request, 1}));
  if (request.bytes.size() != request.range.size()) return Damaged("it is truncated");
  if (listing_.slices) return listing_.slices->Decrypt(range, request.bytes);
  return Extent{range.begin, Bytes(std::move(request.bytes))};
}

Status EntryReader::Copy(const ListedEntry& entry, const Writer& write) {
  const uint64_t slice_size = listing_.slices ? listing_.slices->slice_size() : 1;
  const uint64_t part_size = DivideRoundingUp(kRangeSize, slice_size) * slice_size;
  const auto part = [&](Range whole, size_t i) {
    return whole.WithoutFirst(i * part_size).First(part_size);
  };
  const ListedEntry::Checksum checksum =
      entry.checksum.value_or(ListedEntry::Checksum{&Crc::Castagnoli()});
  const Range checked = entry.range.First(checksum.size);

  std::vector<uint32_t> crcs(DivideRoundingUp(entry.range.size(), part_size));
  const auto copy_part = [&](size_t i) -> Status {
    const StatusOr<Extent> read = Read(part(entry.range, i));
    RETURN_IF_ERROR(InFile(name_, read.status()));
    const std::string_view bytes = read->View(part(entry.range, i));
    crcs[i] = checksum.crc->Extend(0, bytes.substr(0, part(checked, i).size()));
    return write(i * part_size, bytes);
  };

  // Each worker takes the next part, so a window of them slides along the entry.
  std::mutex mutex;
  Status status;
  size_t started = 0;
  size_t finished = 0;
  const size_t window =
      std::min<uint64_t>(crcs.size(), DivideRoundingUp(kMostBytesInFlight, part_size));
  ThreadPool::For(Priority::kHigh).Run(window, [&](size_t /*worker*/) {
    std::unique_lock lock(mutex);
    while (status.ok() && started < crcs.size()) {
      const size_t i = started++;
      lock.unlock();
      const Status copied = copy_part(i);
      lock.lock();
      status.Update(copied);
      if (progress_) progress_("copying", ++finished, crcs.size());
    }
  });
  RETURN_IF_ERROR(status);

  uint32_t crc = 0;
  for (size_t i = 0; i < crcs.size(); ++i)
    crc = checksum.crc->Combine(crc, crcs[i], part(checked, i).size());
  return crc == checksum.value ? OkStatus() : InFile(name_, entry.Mismatch());
}

}  // namespace packseek
