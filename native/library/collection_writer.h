#pragma once

#include <cstdint>
#include <memory>
#include <string>

#include "collection/write/collection.h"
#include "library/build_resources.h"

namespace packseek {

// A collection with this machine's clock, threads and memory, for one piece of work.
class CollectionWriter {
 public:
  CollectionWriter(std::shared_ptr<ObjectStore> store, const std::string& location,
                   const BuildOptions& limits, const AccessOptions& access,
                   const Progress& progress = nullptr);

  Collection& collection() { return collection_; }
  SpillFile& scratch() { return resources_.scratch; }

 private:
  std::shared_ptr<ObjectStore> store_;
  std::shared_ptr<const KeyProvider> keys_;
  BuildResources resources_;
  Collection collection_;
};

// The form that the command line and the server give.
std::string ToJson(const Outcome& outcome);

}  // namespace packseek
