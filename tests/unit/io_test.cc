#include "io/file.h"
#include "support/memory_index.h"
#include "support/random.h"

namespace packseek::test {
namespace {

Task<int> One() { co_return 1; }

Task<int> SumOfOnes(int count) {
  int sum = 0;
  for (int i = 0; i < count; ++i) {
    const int one = co_await One();
    sum += one;
  }
  co_return sum;
}

Task<std::vector<Reply>> AskTogether(std::vector<Range> ranges) {
  const auto ask = [](Range range) -> Task<Reply> {
    Reply reply = co_await Ask(range);
    co_return reply;
  };
  std::vector<Task<Reply>> tasks;
  tasks.reserve(ranges.size());
  for (const Range range : ranges) tasks.push_back(ask(range));
  std::vector<Reply> replies = co_await All(tasks);
  co_return replies;
}

Task<> HoldThenRead(std::shared_ptr<int> held, File& file, Range range) {
  co_await file.Read(range);
  ++*held;
}

Task<> ReadTwoRanges(std::shared_ptr<int> held, File& file, Range first, Range second) {
  std::vector<Task<>> reads;
  reads.push_back(HoldThenRead(held, file, first));
  reads.push_back(HoldThenRead(held, file, second));
  co_await All(reads);
}

TEST_CASE("awaiting does not grow the stack", "[io]") {
  CHECK(Ok(RunOn("", SumOfOnes(1'000'000))) == 1'000'000);
}

TEST_CASE("near ranges share a request, and far ones a round trip", "[io]") {
  const std::string file = Random(1).Bytes(100'000);
  Operation operation(AskTogether({{50'000, 50'010}, {10, 20}, {15, 4000}, {99'990, 100'500}}));
  REQUIRE(operation.Step());
  REQUIRE(operation.requests().size() == 3);
  CHECK(operation.requests()[0].range == Range{10, 4000});
  Serve(file, operation.requests());
  CHECK_FALSE(operation.Step());

  const std::vector<Reply> replies = Ok(operation.Finish());
  CHECK(replies[0].bytes.view() == file.substr(50'000, 10));
  CHECK(replies[1].bytes.view() == file.substr(10, 10));
  CHECK(replies[3].bytes.view() == file.substr(99'990));
  CHECK(operation.stats().round_trips == 1);
  CHECK(operation.stats().bytes == 3990 + 10 + 10);
}

TEST_CASE("requests beyond the limit count as another round trip, at offsets beyond 4 GiB too",
          "[io]") {
  std::vector<Range> ranges;
  for (uint64_t i = 0; i <= Scheduler::kMostRequests; ++i)
    ranges.push_back(Range::Sized(i << 32, 1));
  Operation operation(AskTogether(ranges));
  while (operation.Step()) {
    for (Request& request : operation.requests())
      request.bytes = {static_cast<char>(request.range.begin >> 32)};
  }
  CHECK(operation.stats().round_trips == 2);
  CHECK(Ok(operation.Finish())[33].bytes.view() == "!");
}

TEST_CASE("an error, or dropping the operation, destroys every coroutine unresumed", "[io]") {
  File file(100, Bytes());
  const auto held = std::make_shared<int>(0);
  CHECK(absl::IsDataLoss(RunOn("", ReadTwoRanges(held, file, {0, 10}, {90, 110}))));
  CHECK(Operation(ReadTwoRanges(held, file, {0, 10}, {20, 30})).Step());
  CHECK(*held == 0);
  CHECK(held.use_count() == 1);
}

struct SmallCache {
  std::shared_ptr<const void> Insert(Range range, uint64_t charge = 10'000) {
    const auto value = std::make_shared<int>();
    table.Insert({range, value}, charge);
    return value;
  }

  BlockCache cache;
  BlockCache::Grant grant{35'000, cache};
  BlockCache::Table table{cache};
};

TEST_CASE_METHOD(SmallCache, "a block is found by any range inside it, and replaces those",
                 "[io]") {
  Insert({100, 110});
  Insert({90, 130});
  const uint64_t size_of_one = cache.size();
  CHECK(table.Find({100, 110}).range == Range{90, 130});
  CHECK(table.Find({100, 131}).value == nullptr);
  Insert({95, 96});
  CHECK(cache.size() == size_of_one);
  CHECK(size_of_one < 11'000);
  table.Clear();
  CHECK(cache.size() == 0);
}

TEST_CASE_METHOD(SmallCache, "the cache evicts what is neither used nor held", "[io]") {
  Insert({0, 1}, 0);
  std::shared_ptr<const void> held = Insert({1, 2});
  Insert({2, 3});
  for (uint64_t i = 3; i < 100; ++i) {
    REQUIRE(table.Find({2, 3}).value != nullptr);
    Insert({i, i + 1});
    REQUIRE(cache.size() <= 35'000);
  }
  CHECK(table.Contains({1, 2}));
  CHECK_FALSE(table.Contains({98, 99}));

  held = Insert({200, 201}, 1'000'000);
  CHECK(cache.size() > 1'000'000);
  held = nullptr;
  cache.Trim();
  CHECK(cache.size() <= 35'000);
  CHECK(table.Contains({0, 1}));
}

TEST_CASE_METHOD(SmallCache, "a block may own a table, and grants add up", "[io]") {
  {
    const BlockCache::Grant more(1'000'000, cache);
    for (uint64_t i = 0; i < 20; ++i) {
      const auto inner = std::make_shared<BlockCache::Table>(cache);
      inner->Put(0, std::make_shared<int>(), 10'000);
      table.Put(i, inner, 10'000);
    }
    CHECK(cache.size() > 400'000);
  }
  CHECK(cache.size() <= 35'000);
}

}  // namespace
}  // namespace packseek::test
