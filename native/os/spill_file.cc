#include "os/spill_file.h"

#include <fcntl.h>
#include <sodium.h>
#include <unistd.h>

#include <atomic>
#include <cstdlib>
#include <map>
#include <mutex>
#include <set>
#include <utility>

#include "base/crypto/sodium_bytes.h"
#include "os/descriptor.h"
#include "os/secrets.h"
#include "os/system.h"

namespace packseek {
namespace {

// Hands out ranges of a file, and reuses those that come back, so that it stays small.
class FreeList {
 public:
  Range Take(uint64_t size) {
    const auto best = by_size_.lower_bound({size, 0});
    if (best == by_size_.end()) return Range::Sized(std::exchange(end_, end_ + size), size);
    const Range hole = Remove(by_start_.find(best->second));
    if (hole.size() > size) Insert(hole.WithoutFirst(size));
    return hole.First(size);
  }

  void GiveBack(Range range) {
    if (range.empty()) return;
    if (const auto next = by_start_.find(range.end); next != by_start_.end())
      range.end = Remove(next).end;
    if (auto before = by_start_.lower_bound(range.begin);
        before != by_start_.begin() && (--before)->second == range.begin)
      range.begin = Remove(before).begin;
    Insert(range);
  }

 private:
  void Insert(Range hole) {
    by_start_.emplace(hole.begin, hole.end);
    by_size_.emplace(hole.size(), hole.begin);
  }
  Range Remove(std::map<uint64_t, uint64_t>::iterator entry) {
    const Range hole = {entry->first, entry->second};
    by_size_.erase({hole.size(), hole.begin});
    by_start_.erase(entry);
    return hole;
  }

  uint64_t end_ = 0;
  std::map<uint64_t, uint64_t> by_start_;
  std::set<std::pair<uint64_t, uint64_t>> by_size_;
};

StatusOr<Descriptor> OpenNameless(const std::string& folder) {
  Descriptor file = System::Current().CreateNameless(folder, S_IRUSR | S_IWUSR);
  if (file.get() >= 0) return file;
  std::string path = folder + "/.packseek-XXXXXX";
  file = Descriptor(mkostemp(path.data(), O_CLOEXEC));
  if (file.get() < 0 || unlink(path.c_str()) != 0) return SystemError();
  return file;
}

}  // namespace

class SpillFile::Space {
 public:
  static constexpr uint64_t kCipherBlock = 64;

  Space(std::string folder, bool is_secret)
      : folder_(std::move(folder)),
        key_(is_secret ? RandomBytes(crypto_stream_chacha20_KEYBYTES) : "") {}

  uint64_t NewNonce() { return next_nonce_++; }

  Range Write(uint64_t nonce, std::string_view bytes) {
    const Range range = Allocate(bytes.size());
    std::string sealed;
    if (!key_.empty()) bytes = Crypt(nonce, 0, sealed = bytes);
    if (!has_failed_) Note(file_.WriteAt(range.begin, bytes));
    return range;
  }

  // `part` counts from the blob's start, and begins at a block of the cipher.
  void Read(Range blob, uint64_t nonce, Range part, std::string& bytes) {
    bytes.resize(part.size());
    if (!has_failed_) Note(file_.ReadAt(blob.begin + part.begin, bytes));
    if (!key_.empty()) Crypt(nonce, part.begin / kCipherBlock, bytes);
    if (has_failed_) bytes.assign(part.size(), '\0');
  }

  void Free(Range range) {
    const std::scoped_lock lock(mutex_);
    free_.GiveBack(range);
  }

  Status status() {
    const std::scoped_lock lock(mutex_);
    return status_;
  }

  void Abort(const Status& reason) {
    const std::scoped_lock lock(mutex_);
    status_.Update(reason);
  }

 private:
  Range Allocate(uint64_t size) {
    std::call_once(opened_, [&] {
      StatusOr<Descriptor> file = OpenNameless(folder_);
      Note(file.status());
      if (file.ok()) file_ = *std::move(file);
    });
    const std::scoped_lock lock(mutex_);
    return free_.Take(size);
  }

  std::string& Crypt(uint64_t nonce, uint64_t block, std::string& bytes) const {
    crypto_stream_chacha20_xor_ic(Out(bytes), In(bytes), bytes.size(),
                                  reinterpret_cast<const unsigned char*>(&nonce), block, In(key_));
    return bytes;
  }

  void Note(const Status& status) {
    if (status.ok()) return;
    Abort(At(Cat("the temporary file in ", folder_), status));
    has_failed_ = true;
  }

  const std::string folder_;
  const std::string key_;
  std::once_flag opened_;
  Descriptor file_;
  std::atomic<uint64_t> next_nonce_ = 0;
  std::atomic<bool> has_failed_ = false;
  std::mutex mutex_;
  FreeList free_;
  Status status_;
};

class SpillFile::SpilledBlob final : public Blob {
 public:
  SpilledBlob(std::shared_ptr<Space> space, std::string_view bytes)
      : space_(std::move(space)),
        nonce_(space_->NewNonce()),
        range_(space_->Write(nonce_, bytes)) {}
  ~SpilledBlob() override { space_->Free(range_); }

  uint64_t size() const override { return range_.size(); }
  std::string_view Read(Range range, std::string& buffer) const override {
    const uint64_t lead = range.begin % Space::kCipherBlock;
    space_->Read(range_, nonce_, {range.begin - lead, range.end}, buffer);
    return std::string_view(buffer).substr(lead);
  }

 private:
  std::shared_ptr<Space> space_;
  uint64_t nonce_;
  Range range_;
};

SpillFile::SpillFile(uint64_t memory, std::string folder, bool is_secret)
    : Scratch(memory), space_(std::make_shared<Space>(std::move(folder), is_secret)) {}

std::shared_ptr<const Blob> SpillFile::Spill(std::string_view bytes) {
  return std::make_shared<SpilledBlob>(space_, bytes);
}

Status SpillFile::status() const { return space_->status(); }

void SpillFile::Abort(const Status& reason) { space_->Abort(reason); }

}  // namespace packseek
