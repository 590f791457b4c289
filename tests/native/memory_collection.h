// Collections in memory, through the core alone.
#pragma once

#include <map>
#include <set>
#include <string>

#include "collection/read/snapshot.h"
#include "collection/write/batch.h"
#include "support/memory_index.h"
#include "support/random.h"

namespace packseek::test {

using Objects = std::map<std::string, std::string>;

class MemoryStore : public ObjectStore {
 public:
  explicit MemoryStore(Objects& objects) : objects_(objects) {}

  Status Read(std::span<Request> requests) override;
  Status Put(const std::string& name, const Rope& bytes, const Scratch& scratch,
             Traffic traffic) override;
  Status Create(const std::string& name, std::string_view bytes) override;
  Status Delete(const std::string& name) override;
  StatusOr<std::vector<Listed>> List(std::string_view folder) override;

  uint64_t bytes_read = 0;
  uint64_t bytes_written = 0;
  std::set<std::string> names_read;

 private:
  Objects& objects_;
};

// One process's view of a store.
class Client {
 public:
  static constexpr uint64_t kStart = 1'700'000'000'000;

  explicit Client(ObjectStore& store, uint64_t seed = 0, const KeyProvider* keys = nullptr)
      : store_(store), keys_(keys), random_(seed) {}

  // One that knows nothing yet, as that of a new process.
  Collection& Fresh();

  StatusOr<Outcome> Add(std::string_view ndjson, const BatchOptions& options = {});
  StatusOr<Outcome> Delete(const std::string& where, const std::string& key = "");
  StatusOr<SearchResult> Search(const SearchRequest& request, std::optional<uint64_t> version = {});
  // Those of the matches, one on each line, or the error.
  std::string Documents(const std::string& where = "", std::optional<uint64_t> version = {});
  std::vector<Fragment> Fragments();

  uint64_t now = kStart;

 private:
  ObjectStore& store_;
  const KeyProvider* keys_;
  Random random_;
  Workers workers_;
  std::optional<Collection> collection_;
};

}  // namespace packseek::test
