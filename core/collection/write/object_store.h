#pragma once

#include <cstdint>
#include <span>
#include <string>
#include <vector>

#include "io/operation.h"
#include "io/spill/rope.h"

namespace packseek {

// As Operation::Finish, with the object's name in an error that is its fault.
template <typename T>
auto FinishNamingFile(Operation<T>& operation) -> decltype(operation.Finish()) {
  if (operation.failed_file().empty() || absl::IsInvalidArgument(operation.status()))
    return operation.Finish();
  return At(operation.failed_file(), operation.status());
}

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

  template <typename T>
  auto Run(Task<T> task) -> decltype(Operation<T>(std::move(task)).Finish()) {
    Operation<T> operation(std::move(task));
    while (operation.Step()) RETURN_IF_ERROR(Read(operation.requests()));
    return FinishNamingFile(operation);
  }

  // Fills in the requests of a task, as IsProbed describes.
  virtual Status Read(std::span<Request> requests) = 0;
  // Drops what caches have kept, which may be damaged.
  virtual void Forget() {}
  // Fails before the object appears if `scratch` has failed to give its bytes.
  virtual Status Put(const std::string& name, const Rope& bytes, const Scratch& scratch,
                     Traffic traffic) = 0;
  // Fails with kAlreadyExists if the name is taken.
  virtual Status Create(const std::string& name, std::string_view bytes) = 0;
  // Fails if Create cannot be trusted here. It may use the object `name` to find out.
  virtual Status CheckCreate(const std::string& /*name*/) { return OkStatus(); }
  // What decides who wins a Create, unless the store itself does. All writers must ask the same.
  virtual std::string arbiter() const { return ""; }
  // Succeeds if there is no such object.
  virtual Status Delete(const std::string& name) = 0;
  // Those directly in `folder`, by their whole names, in order.
  virtual StatusOr<std::vector<Listed>> List(std::string_view folder) = 0;
};

}  // namespace packseek
