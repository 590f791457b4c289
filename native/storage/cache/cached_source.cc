#include "storage/cache/cached_source.h"

#include <map>
#include <mutex>
#include <utility>
#include <vector>

#include "base/codec/hex.h"
#include "os/secrets.h"
#include "storage/cache/range_store.h"
#include "storage/location.h"

namespace packseek {
namespace {

constexpr uint64_t kFooterCacheBytes = 16 << 20;
// A read that ends this close to the file's end is of a footer, a hotcache or a directory.
constexpr uint64_t kFooterReach = 64;

RangeStore& Footers() {
  static const std::shared_ptr<RangeStore> footers = NewMemoryStore(kFooterCacheBytes);
  return *footers;
}

// Sources share one, so that it sees all that they add.
std::shared_ptr<RangeStore> DiskStoreOf(const AccessOptions& options) {
  static std::mutex mutex;
  static std::map<std::pair<std::string, uint64_t>, std::weak_ptr<RangeStore>> stores;
  if (options.cache_dir.empty()) return nullptr;
  const std::scoped_lock lock(mutex);
  std::weak_ptr<RangeStore>& known = stores[{options.cache_dir, options.cache_dir_bytes}];
  std::shared_ptr<RangeStore> store = known.lock();
  if (!store) known = store = NewDiskStore(options.cache_dir, options.cache_dir_bytes);
  return store;
}

class CachedSource : public Source {
 public:
  CachedSource(std::unique_ptr<Source> source, std::string name, std::shared_ptr<RangeStore> disk)
      : source_(std::move(source)), name_(std::move(name)), disk_(std::move(disk)) {}

  // An object that never changes is known by its name, without a request.
  void TakeAsImmutable() {
    is_open_ = true;
    file_ = ToHex(Sha256(name_).substr(0, 16));
  }

  Status Read(std::span<Request> requests) override {
    if (const std::scoped_lock lock(opening_); !is_open_) return Open(requests);
    std::vector<Request> missing;
    for (Request& request : requests) {
      if (!Fill(request)) missing.push_back({.range = request.range, .file = request.file});
    }
    if (missing.empty()) return OkStatus();
    RETURN_IF_ERROR(source_->Read(missing));
    auto fetched = missing.begin();
    for (Request& request : requests) {
      if (request.from_cache) continue;
      request = std::move(*fetched++);
      if (request.bytes.size() != request.range.size()) continue;
      for (RangeStore* store : StoresFor(request.range))
        store->Put(file_, request.range, request.bytes);
    }
    return OkStatus();
  }

  About about() override { return source_->about(); }

  void Forget() override {
    for (RangeStore* store : StoresFor({0, size_.value_or(1)})) store->Remove(file_);
  }

 private:
  Status Open(std::span<Request> requests) {
    RETURN_IF_ERROR(source_->Read(requests));
    is_open_ = true;
    const Request& first = requests.front();
    // Our files begin with a head or an envelope that is different in each build.
    const bool is_ours = first.bytes.substr(0, 16).find("PACKSE") != std::string::npos;
    const std::string version = about().version;
    if (!first.file_size || (!is_ours && version.empty())) return OkStatus();
    size_ = first.file_size;
    file_ = ToHex(Sha256(Cat(name_, "\n", version, "\n", *size_, "\n", first.bytes)).substr(0, 16));
    return OkStatus();
  }

  std::vector<RangeStore*> StoresFor(Range range) const {
    std::vector<RangeStore*> stores;
    if (file_.empty() || range.empty()) return stores;
    if (size_ && range.end + kFooterReach >= *size_) stores.push_back(&Footers());
    if (disk_) stores.push_back(disk_.get());
    return stores;
  }

  bool Fill(Request& request) const {
    for (RangeStore* store : StoresFor(request.range)) {
      if (std::optional<std::string> bytes = store->Get(file_, request.range)) {
        request = {request.range, *std::move(bytes), size_, /*from_cache=*/true, request.file};
        return true;
      }
    }
    return false;
  }

  const std::unique_ptr<Source> source_;
  const std::string name_;
  const std::shared_ptr<RangeStore> disk_;
  std::mutex opening_;
  bool is_open_ = false;
  std::string file_;  // Empty if nothing tells this version from another.
  std::optional<uint64_t> size_;
};

}  // namespace

std::unique_ptr<Source> WithCaches(std::unique_ptr<Source> source, const std::string& location,
                                   const AccessOptions& options, bool is_immutable) {
  auto cached = std::make_unique<CachedSource>(std::move(source), DisplayName(location),
                                               DiskStoreOf(options));
  if (is_immutable) cached->TakeAsImmutable();
  return cached;
}

}  // namespace packseek
