#pragma once

#include <cstdint>
#include <memory>
#include <optional>
#include <string>
#include <string_view>

#include "io/bytes.h"

namespace packseek {

// Keeps ranges of files, within a bound in bytes. `file` is a name for one version of one file, in
// hexadecimal digits. A store that fails is merely a store that is empty. Any threads may use it.
class RangeStore {
 public:
  virtual ~RangeStore() = default;

  virtual std::optional<std::string> Get(const std::string& file, Range range) = 0;
  virtual void Put(const std::string& file, Range range, std::string_view bytes) = 0;
  virtual void Remove(const std::string& file) = 0;
};

std::shared_ptr<RangeStore> NewMemoryStore(uint64_t capacity);

// Several processes may share `folder`. It needs no lock: a range appears by rename, with a
// checksum that also exposes what a crash left half written.
std::shared_ptr<RangeStore> NewDiskStore(const std::string& folder, uint64_t capacity);

}  // namespace packseek
