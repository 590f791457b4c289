#pragma once

#include "io/operation.h"
#include "io/spill/rope.h"

namespace packseek {

// Runs a task on a file that is being built.
template <typename T>
auto RunOnRope(const Rope& file, Task<T> task) {
  Operation<T> operation(std::move(task));
  while (operation.Step()) {
    for (Request& request : operation.requests()) {
      request.bytes = file.Copy(request.range);
      request.file_size = file.size();
    }
  }
  return operation.Finish();
}

}  // namespace packseek
