#include <atomic>
#include <fstream>
#include <latch>
#include <thread>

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

TEST_CASE_METHOD(TemporaryFolder, "threads that share a small cache find what one does",
                 "[native]") {
  std::ofstream(Path("in")) << Numbers(30'000);
  Ok(Build({Path("in")}, Path("a.split")));
  const std::vector<SearchRequest> requests = {
      {.text = "row 17 OR 2999"},
      {.text = R"("this is row" 12*)", .facets = {"n"}},
      {.where = R"(t =~ "1.3$" and n % 2 == 1)", .metrics = {"n"}},
      {.where = "n in [1, 5, 999]", .sort = {"n:desc"}, .histograms = {{"n", "10"}}},
      {.text = "29999", .snippets = {"t"}},
  };
  const auto answer = [&](Index& index, size_t i) {
    StatusOr<SearchResult> result = index.Search(requests[i % requests.size()]);
    if (!result.ok()) return result.status().ToString();
    result->stats = {};
    return ToJson(*result);
  };
  std::vector<std::string> expected;
  for (size_t i = 0; i < requests.size(); ++i) {
    expected.push_back(answer(*Ok(Index::Open(Path("a.split"))), i));
    CHECK(expected.back().starts_with(R"({"count":)"));
  }

  const std::unique_ptr<Index> index =
      Ok(Index::Open(Path("a.split"), {.memory_cache_bytes = 64 << 10}));
  std::vector<std::string> answers(60);
  ThreadPool(8).Run(answers.size(), [&](size_t i) { answers[i] = answer(*index, i); });
  for (size_t i = 0; i < answers.size(); ++i) CHECK(answers[i] == expected[i % expected.size()]);
}

TEST_CASE_METHOD(TemporaryFolder, "a search goes on while another is held up", "[native]") {
  std::ofstream(Path("in")) << Numbers(30'000);
  Ok(Build({Path("in")}, Path("a.split")));
  const std::unique_ptr<Index> index = Ok(Index::Open(Path("a.split")));
  std::latch is_held(1);
  std::latch may_end(1);
  SearchRequest held = {.where = R"(t =~ "7.7")"};
  held.is_cancelled = [&] {
    is_held.count_down();
    may_end.wait();
    return true;
  };
  Status outcome;
  std::thread holder([&] { outcome = index->Search(held).status(); });
  is_held.wait();
  const StatusOr<SearchResult> other = index->Search({.where = "n == 7"});
  may_end.count_down();
  holder.join();
  CHECK(Ok(other).count == 30);
  CHECK(absl::IsCancelled(outcome));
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
