#include "native/memory_collection.h"

#include "collection/model/object_names.h"
#include "collection/write/deletes.h"

namespace packseek::test {

Status MemoryStore::Read(std::span<Request> requests) {
  for (Request& request : requests) {
    const auto object = objects_.find(request.file);
    if (object == objects_.end() && IsProbed(request.file)) continue;
    if (object == objects_.end()) return absl::NotFoundError(request.file + ": no such file");
    Serve(object->second, {&request, 1});
    bytes_read += request.bytes.size();
    names_read.insert(request.file);
  }
  return OkStatus();
}

Status MemoryStore::Put(const std::string& name, const Rope& bytes, const Scratch& /*scratch*/,
                        Traffic /*traffic*/) {
  bytes_written += bytes.size();
  objects_[name] = Flat(bytes);
  return OkStatus();
}

Status MemoryStore::Create(const std::string& name, std::string_view bytes) {
  bytes_written += bytes.size();
  return objects_.emplace(name, bytes).second ? OkStatus() : absl::AlreadyExistsError(name);
}

Status MemoryStore::Delete(const std::string& name) {
  objects_.erase(name);
  return OkStatus();
}

StatusOr<std::vector<ObjectStore::Listed>> MemoryStore::List(std::string_view folder) {
  std::vector<Listed> listed;
  for (const auto& [name, bytes] : objects_) {
    if (name.starts_with(folder)) listed.push_back({name, bytes.size()});
  }
  return listed;
}

Collection& Client::Fresh() {
  return collection_.emplace(CollectionHost{store_, keys_, workers_, Scratch::Unbounded(),
                                            [this](size_t size) { return random_.Bytes(size); },
                                            [this] { return now; },
                                            [this](uint64_t time) { now += time; }});
}

StatusOr<Outcome> Client::Add(std::string_view ndjson, const BatchOptions& options) {
  ASSIGN_OR_RETURN(const Added added, AddBatch(Fresh(), options, [&](LocalBuild& build) {
                     build.StartInput("input");
                     RETURN_IF_ERROR(build.Read(ndjson));
                     return build.EndInput();
                   }));
  return added.outcome;
}

StatusOr<Outcome> Client::Delete(const std::string& where, const std::string& key) {
  return DeleteRows(Fresh(), {.where = where}, key);
}

StatusOr<SearchResult> Client::Search(const SearchRequest& request,
                                      std::optional<uint64_t> version) {
  Collection& collection = Fresh();
  Searcher searcher;
  RETURN_IF_ERROR(collection.Run(searcher.OpenSet({}, OpenCollection(keys_, version))));
  return collection.Run(searcher.Search(request));
}

std::string Client::Documents(const std::string& where, std::optional<uint64_t> version) {
  const StatusOr<SearchResult> result = Search({.where = where, .limit = UINT64_MAX}, version);
  if (!result.ok()) return Message(result);
  std::string documents;
  for (const Hit& hit : result->hits) documents += hit.doc + "\n";
  return documents;
}

std::vector<Fragment> Client::Fragments() {
  Collection& collection = Fresh();
  const Manifest latest = Ok(collection.Version());
  return Ok(collection.Run(collection.catalog().FindAll(latest.catalog)));
}

}  // namespace packseek::test
