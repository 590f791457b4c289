#pragma once

#include <cstdint>
#include <span>
#include <string>
#include <vector>

#include "io/rope.h"
#include "io/scheduler.h"

namespace packseek {

// The objects under one prefix. Each appears whole or not at all, and is then seen by every read
// and listing. A call that fails may yet have taken effect, even later.
class ObjectStore {
 public:
  struct Listed {
    std::string name;
    uint64_t size = 0;
  };

  // Merges have a smaller budget of their own, so that they cannot starve ingest.
  enum class Traffic { kIngest, kMerge };

  virtual ~ObjectStore() = default;

  // Fills in the requests of a task, as IsProbed describes.
  virtual Status Read(std::span<Request> requests) = 0;
  // Fails before the object appears if `scratch` has failed to give its bytes.
  virtual Status Put(const std::string& name, const Rope& bytes, const Scratch& scratch,
                     Traffic traffic) = 0;
  // Fails with kAlreadyExists if the name is taken.
  virtual Status Create(const std::string& name, std::string_view bytes) = 0;
  // Fails if Create cannot be trusted here. It may use the object `name` to find out.
  virtual Status CheckCreate(const std::string& /*name*/) { return OkStatus(); }
  // Succeeds if there is no such object.
  virtual Status Delete(const std::string& name) = 0;
  // Those directly in `folder`, by their whole names, in order.
  virtual StatusOr<std::vector<Listed>> List(std::string_view folder) = 0;
};

}  // namespace packseek
