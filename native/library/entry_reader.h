#pragma once

#include <map>
#include <memory>
#include <mutex>
#include <string>

#include "index/listing.h"
#include "packseek/build.h"
#include "packseek/pack.h"
#include "storage/source.h"

namespace packseek {

// The PackReader, which reads the files of a split just as well.
class EntryReader : public PackReader {
 public:
  static constexpr uint64_t kRangeSize = 4 << 20;
  static constexpr uint64_t kMostBytesInFlight = 64 << 20;
  static constexpr uint64_t kLargestCachedEntry = 1 << 20;
  static constexpr uint64_t kCacheSize = 64 << 20;

  // `name` stands for the source in errors.
  static StatusOr<std::unique_ptr<EntryReader>> Open(std::unique_ptr<Source> source,
                                                     const std::string& name,
                                                     const KeyProvider* keys = nullptr,
                                                     Progress progress = nullptr);

  EntryReader(std::unique_ptr<Source> source, std::string name, Listing listing, Progress progress);

  const Listing& listing() const { return listing_; }

  std::vector<std::string> EntryNames() const override;
  StatusOr<std::string> ReadEntry(std::string_view name) override;
  Status ReadEntriesToFiles(
      const std::vector<std::pair<std::string, std::string>>& names_and_paths) override;

 private:
  using Writer = std::function<Status(uint64_t offset, std::string_view bytes)>;

  StatusOr<const ListedEntry*> Find(std::string_view name) const;
  // Gives bytes that include `range`, and were decrypted if need be.
  StatusOr<Extent> Read(Range range);
  // Calls `write` from several threads, and then checks the entry's CRC.
  Status Copy(const ListedEntry& entry, const Writer& write);

  const std::unique_ptr<Source> source_;
  const std::string name_;
  const Listing listing_;
  const Progress progress_;

  std::mutex mutex_;
  std::map<const ListedEntry*, std::string> cache_;
  uint64_t cached_bytes_ = 0;
};

}  // namespace packseek
