// Builds and searches indexes in memory, through the core alone.
#pragma once

#include <cstdint>
#include <functional>
#include <string>
#include <string_view>
#include <utility>
#include <vector>

#include <catch2/catch.hpp>

#include "base/workers.h"
#include "index/searcher.h"
#include "io/operation.h"
#include "io/spill/rope.h"
#include "packseek/build_options.h"

namespace packseek::test {

using Rows = std::vector<uint32_t>;

template <typename T>
T Ok(StatusOr<T> result) {
  if (!result.ok()) FAIL(result.status().ToString());
  return *std::move(result);
}

template <typename T>
std::string Message(const StatusOr<T>& result) {
  return result.ok() ? "no error" : std::string(result.status().message());
}

void Serve(std::string_view file, std::span<Request> requests);

template <typename T>
auto RunOn(std::string_view file, Task<T> task) {
  Operation<T> operation(std::move(task));
  while (operation.Step()) Serve(file, operation.requests());
  return operation.Finish();
}

using FieldTypes = std::map<std::string, std::string>;

// Gives the input in pieces of `piece_size`. Without an identity in `options`, it is all zeros.
StatusOr<std::string> BuildBytes(std::string_view input, BuildOptions options,
                                 size_t piece_size = SIZE_MAX, Workers&& workers = Workers());
inline std::string Flat(const Rope& rope) { return rope.Copy(rope.all()); }

StatusOr<std::string> BuildSplit(std::string_view ndjson, const FieldTypes& types = {});
StatusOr<std::string> BuildPack(std::string_view ndjson, const std::string& field,
                                const std::string& index = "", const std::string& type = "");

// All the documents, one on each line, or the error.
std::string DocumentsOf(const StatusOr<std::string>& split);

// A key of 64 times `digit`, whose data keys differ from each other but not between runs.
std::shared_ptr<const KeyProvider> TestKey(char digit);

// The same bytes as any other reader sees them: with a head that it does not know.
std::string WithoutHead(std::string file);

// Opens on the first search.
class MemoryIndex {
 public:
  explicit MemoryIndex(std::string file) : file(std::move(file)) {}

  static MemoryIndex SideBySide(const std::vector<std::string>& packs,
                                std::vector<PackField> fields = {});

  StatusOr<SearchResult> Search(const SearchRequest& request);

  IndexInfo Info();
  std::vector<FieldInfo> ListFields();

  // All matches. They fail the test on an error, or if the count disagrees.
  Rows Where(const std::string& filter);
  Rows Text(const std::string& text);

  std::string file;
  std::map<std::string, std::string> others;  // The splits of a metastore, or the packs of a list.
  std::string type;
  std::shared_ptr<const KeyProvider> keys;
  std::function<void(Request&)> tamper;  // Sees each reply before the core does.
  SearchContext* context = nullptr;      // Of each search; without one, there are no limits.

 private:
  template <typename T>
  auto Run(Task<T> task);
  Rows AllRows(SearchRequest request);

  Searcher::Options options_;
  std::unique_ptr<Searcher> searcher_ = std::make_unique<Searcher>();  // Which cannot move.
  bool is_open_ = false;
};

Rows RowsOf(const SearchResult& result);

// Empty if there is no such file.
std::string ReadFile(const std::string& path);

}  // namespace packseek::test
