#pragma once

#include <memory>
#include <string>
#include <vector>

#include "head/container.h"
#include "packseek/index_info.h"
#include "plan/run_search.h"
#include "split/conventions.h"

namespace packseek {

class Pack;
class Split;

// One open split or pack.
class IndexFile {
 public:
  static Task<std::unique_ptr<IndexFile>> Open(std::unique_ptr<Container> container,
                                               const SplitSettings* settings);

  explicit IndexFile(std::unique_ptr<Container> container);
  ~IndexFile();

  File& file() const { return container_->file; }
  IndexInfo Info() const;
  // The name of the entry that has the byte at `offset`; empty if none has, or it is encrypted.
  std::string EntryAt(uint64_t offset) const;
  // The paths into its JSON fields, if it lists them.
  Task<std::vector<FieldInfo>> JsonPaths() const;

  // `type` is as in SearchRequest. Each part has only its `target` and `first_row`.
  Task<std::vector<Part>> Parts(std::string type);

 private:
  std::unique_ptr<Container> container_;
  std::unique_ptr<Split> split_;
  std::unique_ptr<Pack> pack_;
};

}  // namespace packseek
