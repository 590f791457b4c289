// Times what a process of its own would drown.
//
//   timer search INDEX    Each line of input is a JSON array of requests. Prints the time of the
//                         best round of each, and its answers.
//   timer list INDEX      The input is a JSON array. Prints the count of `f in` it, to be timed
//                         from outside: no command line could hold it.
//   timer sort            Each line is an integer. Times a sort pack of them, and std::sort.

#include <algorithm>
#include <iostream>
#include <iterator>

#include "base/json_object.h"
#include "bench/stopwatch.h"
#include "build/local_build.h"
#include "packseek/index.h"

namespace packseek::bench {
namespace {

Status TimeSearches(const std::string& target) {
  ASSIGN_OR_RETURN(const auto index, Index::Open(target, {.memory_cache_bytes = 1 << 30}));
  for (std::string line; std::getline(std::cin, line);) {
    std::vector<SearchRequest> requests;
    for (const Json& json : Json::Parse(line).Items()) {
      requests.push_back({.text = std::string(json["text"].String().value_or("")),
                          .limit = json["limit"].Unsigned().value_or(0),
                          .count = json["count"].Bool().value_or(true),
                          .fields = std::vector<std::string>(),
                          .facets = json["facets"].Strings()});
    }
    std::vector<StatusOr<SearchResult>> results(requests.size());
    const double seconds = BestSeconds([&] {
      for (size_t i = 0; i < requests.size(); ++i) results[i] = index->Search(requests[i]);
    });
    std::string answers = "[";
    for (const StatusOr<SearchResult>& result : results) {
      RETURN_IF_ERROR(result.status());
      Separate(answers);
      answers += ToJson(*result);
    }
    std::cout << JsonObject().Raw("seconds", Cat(seconds)).Raw("answers", answers + "]").Close()
              << '\n';
  }
  return OkStatus();
}

Status CountListed(const std::string& target) {
  ASSIGN_OR_RETURN(const auto index, Index::Open(target));
  std::string list;
  std::getline(std::cin, list);
  const SearchRequest request = {
      .where = "f in {ids}", .limit = 0, .params = {{"ids", Parameter::FromJson(list)}}};
  ASSIGN_OR_RETURN(const SearchResult result, index->Search(request));
  std::cout << result.count;
  return OkStatus();
}

// Notes when the values have been parsed and typed.
class StageWatch : public Workers {
 public:
  void Run(std::string_view stage, size_t count, const std::function<void(size_t)>& job) override {
    Workers::Run(stage, count, job);
    if (stage == "storing") since_storing = {};
  }

  Stopwatch since_storing;
};

Status TimeSorts() {
  const std::vector<int64_t> values(std::istream_iterator<int64_t>(std::cin), {});
  std::string ndjson;
  for (const int64_t value : values) ndjson += Cat(R"({"n":)", value, "}\n");

  // As Milvus does: the records by value, and then each row's place among them.
  std::vector<int32_t> places(values.size());
  const double sort = BestSeconds([&] {
    std::vector<std::pair<int64_t, int32_t>> records;
    records.reserve(values.size());
    for (const int64_t value : values) records.emplace_back(value, records.size());
    std::sort(records.begin(), records.end(),
              [](const auto& a, const auto& b) { return a.first < b.first; });
    for (size_t i = 0; i < records.size(); ++i) places[records[i].second] = static_cast<int32_t>(i);
  });

  double index = 1e9;
  const auto build = [&]() -> Status {
    StageWatch workers;
    const BuildOptions options = {
        .field = "n", .index = "sort", .type = "int64", .identity = std::string(32, '1')};
    ASSIGN_OR_RETURN(LocalBuild pack, LocalBuild::Start(options, workers));
    pack.StartInput("values.ndjson");
    RETURN_IF_ERROR(pack.Read(ndjson));
    RETURN_IF_ERROR(pack.EndInput());
    RETURN_IF_ERROR(pack.Finish().status());
    index = std::min(index, workers.since_storing.seconds());
    return OkStatus();
  };
  Status status;
  const double whole = BestSeconds([&] { status.Update(build()); });
  std::cout << JsonObject()
                   .Raw("sort", Cat(sort))
                   .Raw("index", Cat(index))
                   .Raw("whole", Cat(whole))
                   .Close();
  return status;
}

}  // namespace
}  // namespace packseek::bench

int main(int argc, char** argv) {
  namespace bench = packseek::bench;
  const auto on_index =
      argc == 3 && std::string_view(argv[1]) == "list" ? bench::CountListed : bench::TimeSearches;
  const absl::Status status = argc == 3 ? on_index(argv[2]) : bench::TimeSorts();
  std::cerr << status.message();
  return status.ok() ? 0 : 1;
}
