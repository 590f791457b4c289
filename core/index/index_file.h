#pragma once

#include <memory>
#include <string>
#include <utility>
#include <vector>

#include "exec/run_search.h"
#include "format/head/container.h"
#include "format/quickwit/conventions.h"
#include "packseek/index_info.h"

namespace packseek {

class Split;

// One open split or pack. Any threads may share it.
class IndexFile {
 public:
  static Task<std::unique_ptr<IndexFile>> Open(std::unique_ptr<Container> container,
                                               const SplitSettings* settings);
  virtual ~IndexFile() = default;

  File& file() const { return container_->file; }
  // Null for a pack.
  virtual Split* split() const { return nullptr; }
  uint64_t head_bytes() const { return container_->head ? container_->head->body_offset() : 0; }
  IndexInfo Info() const;
  // The name of the entry that has the byte at `offset`; empty if none has, or it is encrypted.
  std::string EntryAt(uint64_t offset) const;
  // The paths into its JSON fields, if it lists them.
  virtual Task<std::vector<FieldInfo>> JsonPaths() const;

  // Each has only its `reader` and `first_row`. `given` is for a pack.
  virtual Task<std::vector<IndexSegment>> Segments(const ParsedRequest& request,
                                                   PackField given) = 0;

 protected:
  explicit IndexFile(std::unique_ptr<Container> container) : container_(std::move(container)) {}

  const Container& container() const { return *container_; }

 private:
  // Fills in what depends on the format.
  virtual void Describe(IndexInfo& info) const = 0;

  std::unique_ptr<Container> container_;
};

Task<std::unique_ptr<IndexFile>> OpenSplitFile(std::unique_ptr<Container> container,
                                               const SplitSettings* settings);
Task<std::unique_ptr<IndexFile>> OpenPackFile(std::unique_ptr<Container> container);

}  // namespace packseek
