#include "support/memory_index.h"

#include <algorithm>
#include <fstream>
#include <sstream>

#include "base/crypto/secret_key.h"
#include "build/local_build.h"
#include "support/random.h"

namespace packseek::test {

void Serve(std::string_view file, std::span<Request> requests) {
  for (Request& request : requests) {
    request.bytes =
        file.substr(std::min<uint64_t>(request.range.begin, file.size()), request.range.size());
    request.file_size = file.size();
  }
}

StatusOr<std::string> BuildBytes(std::string_view input, BuildOptions options, size_t piece_size,
                                 Workers&& workers) {
  if (options.identity.empty()) options.identity.assign(32, '0');
  ASSIGN_OR_RETURN(LocalBuild build, LocalBuild::Start(options, workers));
  build.StartInput("input");
  for (; !input.empty(); input.remove_prefix(std::min(piece_size, input.size()))) {
    RETURN_IF_ERROR(build.Read(input.substr(0, piece_size)));
  }
  RETURN_IF_ERROR(build.EndInput());
  ASSIGN_OR_RETURN(const Built built, build.Finish());
  return built.bytes.Copy(built.bytes.all());
}

StatusOr<std::string> BuildSplit(std::string_view ndjson, const FieldTypes& types) {
  return BuildBytes(ndjson, {.field_types = types});
}

StatusOr<std::string> BuildPack(std::string_view ndjson, const std::string& field,
                                const std::string& index, const std::string& type) {
  return BuildBytes(ndjson, {.field = field, .index = index, .type = type});
}

std::string DocumentsOf(const StatusOr<std::string>& split) {
  if (!split.ok()) return Message(split);
  std::string documents;
  for (const Hit& hit : Ok(MemoryIndex(*split).Search({.limit = UINT64_MAX})).hits)
    documents += hit.doc + "\n";
  return documents;
}

std::shared_ptr<const KeyProvider> TestKey(char digit) {
  return Ok(SecretKey(std::string(64, digit), [random = Random(digit)](size_t size) mutable {
    return random.Bytes(size);
  }));
}

std::string WithoutHead(std::string file) {
  file[file.find(Head::kMagic)] = 'X';
  return file;
}

template <typename T>
auto MemoryIndex::Run(Task<T> task) {
  SearchContext unbounded;
  Operation<T> operation(std::move(task), context != nullptr ? *context : unbounded);
  while (operation.Step()) {
    for (Request& request : operation.requests()) {
      Serve(request.file.empty() ? file : others[request.file], {&request, 1});
    }
    if (tamper) std::for_each(operation.requests().begin(), operation.requests().end(), tamper);
  }
  return searcher_->Finish(operation);
}

MemoryIndex MemoryIndex::SideBySide(const std::vector<std::string>& packs,
                                    std::vector<PackField> fields) {
  MemoryIndex index("");
  for (const std::string& pack : packs) index.others[Cat("#", index.options_.list_size++)] = pack;
  index.options_.pack_fields = std::move(fields);
  return index;
}

StatusOr<SearchResult> MemoryIndex::Search(const SearchRequest& request) {
  options_.keys = keys.get();
  if (!is_open_) RETURN_IF_ERROR(Run(searcher_->Open(options_)));
  is_open_ = true;
  SearchRequest typed = request;
  if (typed.type.empty()) typed.type = type;
  return Run(searcher_->Search(typed));
}

IndexInfo MemoryIndex::Info() {
  if (!is_open_) Ok(Search({.limit = 0}));
  return searcher_->Info();
}

std::vector<FieldInfo> MemoryIndex::ListFields() {
  Info();
  return Ok(Run(searcher_->ListFields()));
}

Rows MemoryIndex::AllRows(SearchRequest request) {
  INFO(request.text << request.where);
  request.limit = 0;
  const uint64_t count = Ok(Search(request)).count;
  request.limit = UINT64_MAX;
  const SearchResult result = Ok(Search(request));
  CHECK(count == result.hits.size());
  CHECK(result.count == result.hits.size());
  Rows rows = RowsOf(result);
  std::sort(rows.begin(), rows.end());
  return rows;
}

Rows MemoryIndex::Where(const std::string& filter) { return AllRows({.where = filter}); }
Rows MemoryIndex::Text(const std::string& text) { return AllRows({.text = text}); }

Rows RowsOf(const SearchResult& result) {
  Rows rows;
  for (const Hit& hit : result.hits) rows.push_back(hit.row);
  return rows;
}

std::string ReadFile(const std::string& path) {
  std::ostringstream contents;
  contents << std::ifstream(path, std::ios::binary).rdbuf();
  return contents.str();
}

}  // namespace packseek::test
