#include "storage/cache/cached_source.h"

#include <atomic>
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
    file_ = ToHex(Sha256(name_).substr(0, 16));
    is_identified_ = true;
  }

  Status Read(std::span<Request> requests) override { return ReadByAdding(requests); }

  void AddTo(RoundTrip& trip, Request& request, RoundTrip::Finish finish) override {
    if (Fill(request)) return trip.AddOutcome(finish(OkStatus()));
    source_->AddTo(trip, request,
                   [this, &request, finish = std::move(finish)](const Status& outcome) {
                     if (outcome.ok() && !Identify(request)) Keep(request);
                     return finish(outcome);
                   });
  }

  About about() override { return source_->about(); }

  void Forget() override {
    if (!is_identified_) return;
    for (RangeStore* store : StoresFor({0, size_.value_or(1)})) store->Remove(file_);
  }

 private:
  // The first reply shows which version the file is. Returns whether this was the first.
  bool Identify(const Request& first) {
    const std::scoped_lock lock(identifying_);
    if (is_identified_) return false;
    // Our files begin with a head or an envelope that is different in each build.
    const bool is_ours = first.bytes.substr(0, 16).find("PACKSE") != std::string::npos;
    const std::string version = about().version;
    if (first.file_size && (is_ours || !version.empty())) {
      size_ = first.file_size;
      file_ =
          ToHex(Sha256(Cat(name_, "\n", version, "\n", *size_, "\n", first.bytes)).substr(0, 16));
    }
    is_identified_ = true;
    return true;
  }

  std::vector<RangeStore*> StoresFor(Range range) const {
    std::vector<RangeStore*> stores;
    if (!is_identified_ || file_.empty() || range.empty()) return stores;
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

  void Keep(const Request& request) const {
    if (request.bytes.size() != request.range.size()) return;
    for (RangeStore* store : StoresFor(request.range))
      store->Put(file_, request.range, request.bytes);
  }

  const std::unique_ptr<Source> source_;
  const std::string name_;
  const std::shared_ptr<RangeStore> disk_;
  std::mutex identifying_;
  // The two members after this never change once it is set.
  std::atomic<bool> is_identified_ = false;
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
