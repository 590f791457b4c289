#include <algorithm>
#include <deque>
#include <future>
#include <utility>

#include "base/codec/crc.h"
#include "format/milvus/container/directory.h"
#include "os/descriptor.h"
#include "os/thread_pool.h"
#include "packseek/pack.h"
#include "storage/output.h"

namespace packseek {
namespace {

constexpr uint64_t kBulkSliceSize = 16 << 20;
// Each slice in the window is held twice: as it came, and encrypted.
constexpr size_t kWidestWindow = 3;

// Cuts one entry into slices, encrypts a few at a time, and writes them in order.
class SliceWindow {
 public:
  SliceWindow(const Cipher& cipher, SlicePlace first, Output& output)
      : cipher_(cipher), next_(first), output_(output) {}

  Status Append(std::string_view bytes) {
    while (!bytes.empty()) {
      const uint64_t slice_size =
          std::min(kBulkSliceSize, next_.entry_size - next_.slice_number * kBulkSliceSize);
      const std::string_view taken = bytes.substr(0, slice_size - slice_.size());
      bytes.remove_prefix(taken.size());
      slice_.reserve(slice_size);
      slice_ += taken;
      if (slice_.size() < slice_size) continue;
      RETURN_IF_ERROR(
          WriteAllBut(std::min(kWidestWindow, ThreadPool::For(Priority::kLow).workers()) - 1));
      window_.push_back(std::async(
          std::launch::async, [this, place = next_, plain = std::exchange(slice_, {})]() mutable {
            return cipher_.Encrypt(place, std::exchange(plain, {}));
          }));
      ++next_.slice_number;
    }
    return OkStatus();
  }

  Status WriteAllBut(size_t may_stay) {
    while (window_.size() > may_stay) {
      const std::string slice = window_.front().get();
      window_.pop_front();
      sizes_.push_back(slice.size());
      RETURN_IF_ERROR(output_.Append(slice));
    }
    return OkStatus();
  }

  const std::vector<uint64_t>& sizes() const { return sizes_; }

 private:
  const Cipher& cipher_;
  SlicePlace next_;
  Output& output_;
  std::string slice_;
  std::deque<std::future<std::string>> window_;
  std::vector<uint64_t> sizes_;
};

class StreamingPackWriter : public PackWriter {
 public:
  StreamingPackWriter(std::unique_ptr<Output> output, std::unique_ptr<Cipher> cipher,
                      PackDirectoryWriter directory)
      : output_(std::move(output)),
        cipher_(std::move(cipher)),
        directory_(std::move(directory)),
        state_(output_->Append(kPackMagic)) {}

  Status WriteEntry(std::string_view name, std::string_view bytes) override {
    RETURN_IF_ERROR(directory_.CheckName(name));
    return Write(name, bytes.size(), [&](const Sink& sink) { return sink(bytes); });
  }

  Status WriteEntry(std::string_view name, int fd, uint64_t size) override {
    RETURN_IF_ERROR(directory_.CheckName(name));
    return Write(name, size, [&](const Sink& sink) { return ReadStream(fd, size, sink); });
  }

  Status Finish(std::string_view meta) override {
    if (!Json::Parse(meta).is_object()) return BadRequest(kMetaEntry, " must be a JSON object");
    RETURN_IF_ERROR(Write(kMetaEntry, meta.size(), [&](const Sink& sink) { return sink(meta); }));
    state_ = BadRequest("the pack is finished");
    RETURN_IF_ERROR(output_->Append(directory_.Finish()));
    return output_->Commit();
  }

 private:
  Status Write(std::string_view name, uint64_t size,
               const std::function<Status(const Sink&)>& produce) {
    RETURN_IF_ERROR(state_);
    std::optional<SliceWindow> slices;
    if (cipher_)
      slices.emplace(*cipher_, SlicePlace{name, directory_.entry_count(), size}, *output_);
    uint64_t written = 0;
    uint32_t crc = 0;
    state_ = produce([&](std::string_view bytes) {
      crc = Crc32c(bytes, crc);
      written += bytes.size();
      return slices ? slices->Append(bytes) : output_->Append(bytes);
    });
    if (written != size)
      state_.Update(
          BadInput("the entry ", Quoted(name), " ended after ", written, " of ", size, " bytes"));
    if (slices && state_.ok()) state_ = slices->WriteAllBut(0);
    directory_.Add(name, size, crc, slices ? slices->sizes() : std::vector<uint64_t>());
    return state_;
  }

  std::unique_ptr<Output> output_;
  std::unique_ptr<Cipher> cipher_;
  PackDirectoryWriter directory_;
  Status state_;
};

}  // namespace

StatusOr<std::unique_ptr<PackWriter>> PackWriter::Create(const std::string& location,
                                                         const AccessOptions& options) {
  ASSIGN_OR_RETURN(std::unique_ptr<Output> output, Output::Create(location, options));
  std::unique_ptr<Cipher> cipher;
  PackDirectoryWriter directory;
  if (options.keys) {
    ASSIGN_OR_RETURN(WrappedKey key, options.keys->NewKey());
    ASSIGN_OR_RETURN(cipher, options.keys->Unwrap(key));
    directory = PackDirectoryWriter(std::move(key), kBulkSliceSize, 0);
  }
  return std::make_unique<StreamingPackWriter>(std::move(output), std::move(cipher),
                                               std::move(directory));
}

}  // namespace packseek
