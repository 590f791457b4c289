#pragma once

#include <cstdint>
#include <functional>
#include <optional>
#include <string>
#include <string_view>
#include <utility>

#include "base/status.h"

namespace packseek {

// The error that `errno` stands for.
Status SystemError();

// An open file, closed with this object.
class Descriptor {
 public:
  static StatusOr<Descriptor> OpenForReading(const std::string& path);

  explicit Descriptor(int fd = -1) : fd_(fd) {}
  Descriptor(Descriptor&& other) noexcept : fd_(std::exchange(other.fd_, -1)) {}
  Descriptor& operator=(Descriptor&& other) noexcept {
    std::swap(fd_, other.fd_);
    return *this;
  }
  ~Descriptor();

  int get() const { return fd_; }
  // None for a pipe or a device.
  std::optional<uint64_t> Size() const;

  // Threads may use different parts at once. Reading fills `bytes`.
  Status WriteAt(uint64_t offset, std::string_view bytes) const;
  Status ReadAt(uint64_t offset, std::string& bytes) const;

 private:
  int fd_;
};

// Takes a stream's bytes piece by piece.
using Sink = std::function<Status(std::string_view bytes)>;

// Passes on what `fd` has left, but at most `limit` bytes.
Status ReadStream(int fd, uint64_t limit, const Sink& sink);

StatusOr<std::string> ReadWholeFile(const std::string& path);

}  // namespace packseek
