// libFuzzer targets for all that we parse. scripts/fuzz runs them.
// Usage: fuzzer --target=NAME --seeds=FOLDER [libFuzzer's arguments]

#include <cstdlib>
#include <filesystem>
#include <fstream>
#include <functional>
#include <map>

#include "build/local_build.h"
#include "collection/model/object_names.h"
#include "collection/read/snapshot.h"
#include "format/quickwit/bundle.h"
#include "format/quickwit/hotcache.h"
#include "index/listing.h"
#include "index/open.h"
#include "index/searcher.h"

namespace packseek {
namespace {

struct FuzzTarget {
  std::vector<std::string> seeds;
  std::function<void(std::string_view)> run;
};

// By the names in requests. A single file has the empty one.
using Files = std::map<std::string, std::string>;

template <typename T>
void Serve(const Files& files, Operation<T>& operation) {
  while (operation.Step()) {
    for (Request& request : operation.requests()) {
      const std::string_view file =
          files.contains(request.file) ? files.at(request.file) : std::string_view();
      request.bytes = file.substr(std::min(request.range.begin, file.size()), request.range.size());
      request.file_size = file.size();
    }
  }
}

template <typename T>
auto RunOn(std::string_view file, Task<T> task) {
  Operation<T> operation(std::move(task));
  Serve({{"", std::string(file)}}, operation);
  return operation.Finish();
}

// Just one of `requests`, chosen by the bytes, so that runs are short.
void Search(const Files& files, const std::vector<SearchRequest>& requests) {
  Searcher searcher;
  const auto run = [&](auto task) {
    Operation operation(std::move(task));
    Serve(files, operation);
    return searcher.Finish(operation).ok();
  };
  if (!run(files.contains("") ? searcher.Open({})
                              : searcher.OpenSet({}, OpenCollection(nullptr, std::nullopt))))
    return;
  size_t choice = 0;
  for (const auto& file : files) choice += std::hash<std::string>()(file.second);
  if (choice % 7 == 0) run(searcher.ListFields());
  // With its bytes cached, a search takes other ways.
  for (int round = 0; round < 2; ++round) run(searcher.Search(requests[choice % requests.size()]));
}

void Search(std::string_view file, const std::vector<SearchRequest>& requests) {
  Search(Files{{"", std::string(file)}}, requests);
}

StatusOr<std::string> BuildFrom(std::string_view input, BuildOptions options) {
  options.identity.assign(32, '0');
  Workers workers;
  ASSIGN_OR_RETURN(LocalBuild build, LocalBuild::Start(options, workers));
  build.StartInput("input");
  RETURN_IF_ERROR(build.Read(input));
  RETURN_IF_ERROR(build.EndInput());
  ASSIGN_OR_RETURN(const Built built, build.Finish());
  return built.bytes.Copy(built.bytes.all());
}

std::string SampleRows(int count) {
  std::string rows;
  for (int i = 0; i < count; ++i) {
    rows += Cat(R"({"n":)", i % 7 == 0 ? "null" : Cat(i * i % 101), R"(,"a":[)", i % 3, ",", i,
                R"(],"s":"k)", i * 7 % 50, R"(","t":"red fox )", i % 9, R"( red","ip":"10.0.0.)",
                i % 5, R"(","j":{"u":)", i % 2 == 0 ? "1.5" : R"("x")", R"(},"g":"POINT()", i % 10,
                " ", i % 8, ")\"}\n");
  }
  return rows;
}

std::string SampleSplit(int rows) {
  const BuildOptions options = {{{"t", "text"}, {"ip", "ip"}, {"j", "json"}, {"g", "geometry"}}};
  return BuildFrom(SampleRows(rows), options).value();
}

std::string WithoutHead(std::string file) {
  file[file.find(Head::kMagic)] = 'X';
  return file;
}

void SearchSplit(std::string_view file) {
  Search(file, {{.text = "\"red fox\"~1 OR fo* OR rad~1", .snippets = {"t"}},
                {.text = "red AND (fox OR \"red fox\")", .limit = 2, .count = false},
                {.text = "\"red f\"*", .where = "n > 3 and s like '%1%' or j['u'] == 1.5"},
                {.where = "ip > '10.0.0.1' or n is null", .sort = {"s", "n:desc"}},
                {.where = "array_length(a) == 2 and n % 2 == 0", .facets = {"s", "a", "ip"}},
                {.where = "st_within(g, 'POLYGON((0 0, 9 0, 0 9, 0 0))')", .metrics = {"n"}}});
}

// Each filter suits some of the packs. Without a head, a pack answers to any name.
void SearchPack(std::string_view file) {
  Search(file, {{.where = "n < 30 or n is null", .type = "int64"},
                {.where = "array_contains(a, 1)", .type = "int64"},
                {.where = "s like '%k1%' or s > 'k4'", .type = "string"},
                {.where = "phrase_match(t, 'red fox')", .type = "text"},
                {.where = "j['u'] == 1.5"},
                {.where = "st_within(g, 'POLYGON((0 0, 9 0, 0 9, 0 0))')"}});
}

FuzzTarget WholeFiles(std::vector<std::string> files, void (*search)(std::string_view)) {
  for (size_t i = files.size(); i-- > 0;) files.push_back(WithoutHead(files[i]));
  return {std::move(files), [search](std::string_view file) {
            search(file);
            RunOn(file, Verify()).IgnoreError();
          }};
}

FuzzTarget Packs() {
  std::vector<std::string> packs;
  for (const std::string pack : {"n sort", "s sort", "a bitmap", "s bitmap", "s marisa", "s ngram",
                                 "n inverted", "t text", "j inverted", "g rtree"}) {
    const BuildOptions options = {
        .field = pack.substr(0, 1), .index = pack.substr(2), .type = pack[0] == 'j' ? "json" : ""};
    packs.push_back(BuildFrom(SampleRows(40), options).value());
  }
  return WholeFiles(std::move(packs), SearchPack);
}

// The input takes the place of one file of a sound split that has no head, or of its hotcache.
FuzzTarget PartOfSplit(std::string_view ending) {
  const std::string split = WithoutHead(SampleSplit(300));
  const PlainContainer plain = RunOn(split, OpenByFooter(nullptr)).value();
  std::vector<std::pair<std::string, std::string>> files;
  std::string seed(plain.whole_hotcache.view());
  for (const Entry& entry : plain.container->entries) {
    files.emplace_back(entry.name, split.substr(entry.range.begin, entry.range.size()));
    if (entry.name.ends_with(ending) && !entry.name.starts_with("index."))
      seed = files.back().second;
  }
  return {{seed}, [=](std::string_view input) {
            std::string body;
            std::vector<Entry> entries;
            for (const auto& [name, bytes] : files) {
              const std::string_view chosen = bytes == seed ? input : bytes;
              entries.push_back({name, Range::Sized(body.size(), chosen.size())});
              body += chosen;
            }
            const std::string hotcache = IsHotcache(seed) ? std::string(input) : WriteHotcache({});
            SearchSplit(body + WriteBundleFooter(entries, hotcache));
          }};
}

FuzzTarget Queries(std::string SearchRequest::*language, std::vector<std::string> seeds) {
  return {std::move(seeds), [language, split = SampleSplit(20)](std::string_view query) {
            SearchRequest request = {.snippets = {"t"}};
            request.*language = query;
            request.prefix = query.size() % 4 == 0;
            Search(split, {request});
          }};
}

// Whatever is built must verify.
FuzzTarget Inputs(const std::string& format, std::vector<std::string> seeds) {
  return {std::move(seeds), [format](std::string_view input) {
            const StatusOr<std::string> split =
                BuildFrom(input, {.format = format, .skip_bad = input.size() % 2 == 0});
            if (split.ok() && !RunOn(*split, Verify()).ok()) std::abort();
            if (split.ok()) Search(*split, {{}});
          }};
}

// The input is a manifest and a page, before they are sealed, and then a selector.
FuzzTarget Catalogs() {
  const Ulid id = Ulid::Of(1, std::string(Ulid::kRandomBytes, 'x'));
  const std::string split = SampleSplit(12);
  const Bounds bounds = {{{"n", {"a", "z"}}}};
  const Fragment fragment = {id, id, 1, "tenant", 0, {{"a", "b"}}, 12, bounds, {id, split.size()}};
  const Manifest manifest = {.fields = {{"n", "int"}, {"t", "text"}, {"j", "json"}},
                             .catalog = {{{id, 1 << 20}, "key", {1, 12, 1}, bounds}},
                             .aux = {.recent = {{"key", {{"name", "content"}}}}}};
  std::string seed;
  PutLebString(seed, EncodeStored(manifest));
  PutLebString(seed, EncodeStored(CatalogPage{{fragment}}));
  return {{seed + R"({a=~"b|c",tenant!=""})"}, [=](std::string_view input) {
            Decoder in(input);
            Files files = {{SplitName(id), split}};
            for (const std::string& name : {std::string(kHintName), Cat(kPageFolder, id.text)})
              files[name] = Sealer::For(name, nullptr)->Seal(in.LebString());
            Search(files, {{.text = "fox", .select = std::string(in.rest())},
                           {.where = "n > 3", .sort = {"n"}}});
          }};
}

FuzzTarget TargetNamed(const std::string& name) {
  if (name == "catalog") return Catalogs();
  if (name == "pack") return Packs();
  if (name == "bundle") return WholeFiles({SampleSplit(12)}, SearchSplit);
  if (name == "text") {
    return Queries(&SearchRequest::text,
                   {R"(t:("red fo"* OR fxo~1)^2 -n:[1 TO 5} AND t:/f(o|a)+x/ s:IN [a b])",
                    R"(+"the fox"~2 f?x* j.u:>=1.5 NOT ip:10.0.0.1 n:*)"});
  }
  if (name == "filter") {
    return Queries(
        &SearchRequest::where,
        {R"x(not (n * 2 % 7 in [1, -0x2] or 1 < n ** 2 / 3 << 1 <= 9e9) and t =~ "(?i)f[^a-c]{1,2}")x",
         R"x(st_crosses(g, "MULTIPOLYGON(((0 0,9 0,0 9,0 0),(1 1,2 1,1 2,1 1)))") or s like "k_%")x",
         R"x(s =~ "(?U)\bk\Q.\E\C[[:^alpha:]\p{^Greek}\101-z]*$" or j["a.b"][1].c > iso "2024-05-01")x",
         R"x(st_touches(g, "LINESTRING(0 0,3 3)") or st_dwithin(g, "POINT(1 1)", 9))x",
         R"x(exists j["u"][0] or json_contains_all(a, [1, "a", [2]]) or phrase_match(t, 'fox', 2))x"});
  }
  if (name == "csv") {
    return Inputs("csv",
                  {"Title\r\na;\"b\";;a\r\n1.234,5;\"x\"\"\n\";13/01/2024 2:30 PM;Yes\r\n",
                   "a,b\n007,May 1 2024\n\xE9,\n", std::string("\xFF\xFE\x61\0\n\0\x31\0", 8)});
  }
  if (name == "json") {
    return Inputs(
        "", {SampleRows(2), "[{\"a\": [1, {\"b\": \"e\\u0301 e e e\"}]},\n{\"a\": null}]",
             R"({"type":"FeatureCollection","features":[{"type":"Feature","properties":{},)"
             R"("geometry":{"type":"Polygon","coordinates":[[[0,0],[2,0],[0,2],[0,0]]]}}]})"});
  }
  const std::map<std::string, std::string> endings = {
      {"hotcache", "/"},    {"dictionaries", ".term"}, {"postings", ".idx"}, {"positions", ".pos"},
      {"columns", ".fast"}, {"store", ".store"},       {"meta", "meta.json"}};
  return PartOfSplit(endings.at(name));
}

FuzzTarget* chosen_target = nullptr;

}  // namespace
}  // namespace packseek

extern "C" int LLVMFuzzerInitialize(int* count, char*** words) {
  const auto option = [&](std::string_view flag) {
    for (const std::string_view word : std::span(*words, *count)) {
      if (word.starts_with(flag)) return std::string(word.substr(flag.size()));
    }
    return std::string();
  };
  packseek::chosen_target = new packseek::FuzzTarget(packseek::TargetNamed(option("--target=")));
  const std::filesystem::path folder = option("--seeds=");
  for (size_t i = 0; !folder.empty() && i < packseek::chosen_target->seeds.size(); ++i)
    std::ofstream(folder / packseek::Cat("seed-", i)) << packseek::chosen_target->seeds[i];
  return 0;
}

extern "C" int LLVMFuzzerTestOneInput(const char* bytes, size_t size) {
  packseek::chosen_target->run({bytes, size});
  return 0;
}
