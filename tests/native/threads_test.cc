#include <atomic>
#include <fstream>
#include <latch>

#include "native/temporary_folder.h"
#include "os/pool_workers.h"
#include "packseek/index.h"
#include "support/memory_index.h"

namespace packseek::test {
namespace {

std::string Numbers(int count) {
  std::string ndjson;
  for (int i = 0; i < count; ++i)
    ndjson += Cat(R"({"n":)", i % 1000, R"(,"t":"this is row )", i, "\"}\n");
  return ndjson;
}

TEST_CASE("a pool runs jobs at once, and jobs may start more", "[native]") {
  ThreadPool pool(4);
  std::latch all_started(4);
  std::vector<std::atomic<int>> runs(100);
  pool.Run(4, [&](size_t /*job*/) {
    all_started.arrive_and_wait();
    pool.Run(runs.size(), [&](size_t i) { ++runs[i]; });
  });
  for (const std::atomic<int>& count : runs) CHECK(count == 4);
}

TEST_CASE("reads go on while a build has every core", "[native]") {
  ThreadPool& builders = ThreadPool::For(Priority::kLow);
  std::latch reads_at_once(2);
  builders.Run(builders.workers(), [&](size_t job) {
    if (job == 0)
      ThreadPool::For(Priority::kHigh).Run(2, [&](size_t /*job*/) {
        reads_at_once.arrive_and_wait();
      });
    reads_at_once.wait();
  });
  CHECK(reads_at_once.try_wait());
}

TEST_CASE("threads build the bytes that one thread does, and report each stage", "[native]") {
  const std::string ndjson = Numbers(150'000);
  std::set<std::string> finished;
  const Progress note = [&](std::string_view stage, uint64_t done, uint64_t total) {
    if (done == total) finished.emplace(stage);
  };
  CHECK((Ok(BuildBytes(ndjson, {}, SIZE_MAX, PoolWorkers(Priority::kLow, note))) ==
         Ok(BuildSplit(ndjson))));
  CHECK(finished == std::set<std::string>{"indexing", "storing"});
}

TEST_CASE_METHOD(TemporaryFolder, "threads search one index at once", "[native]") {
  std::ofstream(Path("in")) << Numbers(50'000);
  CHECK(Ok(Build({Path("in")}, Path("a.split"))).rows == 50'000);
  const std::unique_ptr<Index> index = Ok(Index::Open(Path("a.split")));
  std::vector<StatusOr<SearchResult>> results(200);
  ThreadPool(8).Run(results.size(), [&](size_t i) {
    results[i] = index->Search({.text = Cat("row ", i), .where = Cat("n == ", i)});
  });
  for (uint32_t i = 0; i < results.size(); ++i) CHECK(RowsOf(Ok(results[i])) == Rows{i});
}

TEST_CASE_METHOD(TemporaryFolder, "packs of one segment open side by side", "[native]") {
  std::ofstream(Path("in")) << Numbers(2000);
  for (const std::string field : {"n", "t"})
    Ok(Build({Path("in")}, Path(field + ".v3"), {.field = field}));
  const std::unique_ptr<Index> index = Ok(Index::OpenPacks({Path("n.v3"), Path("t.v3")}));
  CHECK(RowsOf(Ok(index->Search({.where = R"(n == 7 and t like "%1007")"}))) == Rows{1007});
}

}  // namespace
}  // namespace packseek::test
