// Limits that no one batch comes near, crossed bit by bit.

#include "base/codec/hex.h"
#include "collection/maintain/compaction.h"
#include "collection/maintain/garbage.h"
#include "collection/maintain/repair.h"
#include "collection/maintain/retention.h"
#include "collection/model/object_names.h"
#include "collection/write/aux_files.h"
#include "collection/write/deletes.h"
#include "collection/write/lifecycle.h"
#include "collection/write/staging.h"
#include "native/memory_collection.h"

namespace packseek::test {
namespace {

using Catch::Contains;

std::string RowWithFields(int first, int end) {
  std::string row;
  for (int i = first; i < end; ++i) row += Cat(i == first ? "{" : ",", "\"f", i, "\":", i);
  return row + "}\n";
}

Feed FeedOf(
    std::string ndjson, std::function<void()> meanwhile = [] {}) {
  return [ndjson = std::move(ndjson), meanwhile = std::move(meanwhile)](LocalBuild& build) {
    meanwhile();
    build.StartInput("input");
    RETURN_IF_ERROR(build.Read(ndjson));
    return build.EndInput();
  };
}

struct Filling {
  StatusOr<Outcome> Declare(BuildOptions build, const std::string& time_field = "") {
    return DeclareCollection(client.Fresh(), {.build = std::move(build), .time_field = time_field},
                             {});
  }
  StatusOr<Outcome> DeclareInts(int first, int end, const std::string& time_field = "") {
    BuildOptions build;
    for (int i = first; i < end; ++i) build.field_types[Cat("f", i)] = "int";
    return Declare(build, time_field);
  }

  // Every kind of commit still works, and leaves the rows as they were.
  void CheckNotStuck(const std::string& row) {
    const std::string before = client.Documents();
    Ok(client.Add(row, {.tenant = "probe"}));
    Ok(client.Add(row, {.tenant = "probe"}));
    Ok(ChangeAuxFiles(client.Fresh(), {{random.Bytes(1024), random.Bytes(900)}}));
    CHECK(Ok(Compact(client.Fresh(), true)).refusal.ok());
    CHECK(Ok(DeleteRows(client.Fresh(), {.where = "true", .select = R"(tenant="probe")"},
                        random.Bytes(1024)))
              .commit.rows_deleted == 2);
    Ok(CollectGarbage(client.Fresh(), {.grace = 0}));
    Ok(VerifyCollection(client.Fresh()));
    CHECK(Ok(store.List(kDeadLetterFolder)).empty());
    CHECK((client.Documents() == before));
  }

  Objects objects;
  MemoryStore store{objects};
  Client client{store};
  Random random{7};
};

TEST_CASE_METHOD(Filling, "field 4,097 is refused, whichever way it comes", "[collection]") {
  Ok(client.Add(RowWithFields(0, 2048)));
  Ok(client.Add(RowWithFields(2048, 4095)));
  const ObjectRef staged = Ok(StageFragment(client.Fresh(), {}, FeedOf(R"({"x":1})"))).split;
  Client other(store, 1);
  const auto take_last_place = [&] { Ok(other.Add(RowWithFields(4095, 4096))); };
  const auto full = Contains("at most 4096 fields, and this would make 4097");
  CHECK_THAT(Message(AddBatch(client.Fresh(), {}, FeedOf(R"({"x":1})", take_last_place))), full);

  const Objects before = objects;
  CHECK_THAT(Message(client.Add(R"({"x":1})")), full);
  CHECK_THAT(Message(client.Add(R"({"f1":1,"x":null})")), full);
  CHECK_THAT(Message(PublishFragments(client.Fresh(), {staged}, "")), full);
  CHECK_THAT(Message(DeclareInts(4096, 4097)), full);
  CHECK_THAT(Message(Declare({}, "x")), full);
  CHECK((objects == before));
  CheckNotStuck(RowWithFields(0, 1));
  CHECK(client.Fragments().size() == 1);
  CHECK(Ok(client.Search({.where = "f0 == 0 or f4095 == 4095"})).count == 2);
}

TEST_CASE_METHOD(Filling, "the time field keeps its place, and stays one that a batch can have",
                 "[collection]") {
  CHECK_THAT(Message(DeclareInts(0, 4097)), Contains("at most 4096 fields"));
  CHECK_THAT(Message(Declare({}, "_field_presence")), Contains("cannot name the time field"));
  CHECK_THAT(Message(Declare({}, std::string(1025, 't'))), Contains("over 1024 bytes"));
  CHECK(objects.empty());

  Ok(client.Add(R"({"s":"word"})"));
  CHECK(Message(Declare({}, "s")) == R"(the time field "s" must hold dates or integers)");
  Ok(Declare({}, "o.at"));
  CHECK_THAT(Message(Declare({{{"o.at", "float"}}})), Contains("must hold dates or integers"));
  CHECK_THAT(Message(Declare({.indexes = {{"o.at", "rtree"}}})), Contains("must hold dates"));
  CHECK_THAT(Message(Declare({{{"o", "json"}}})), Contains("cannot be inside the json field"));
  CHECK_THAT(Message(DeclareInts(0, 4095)), Contains("at most 4096 fields"));
  Ok(DeclareInts(0, 4094));
  CheckNotStuck(R"({"o":{"at":1700000000}})");
}

TEST_CASE_METHOD(Filling, "names fill a manifest only so far that any catalog fits beside them",
                 "[collection]") {
  const bool are_tenants = GENERATE(false, true);
  Ok(client.Add(R"({"n":1})"));
  // The steps shrink, to come within a few bytes of the limit.
  for (size_t count = 512, size = 512; size > 2;) {
    BatchOptions options;
    std::map<std::string, uint64_t> retention;
    for (size_t i = 0; i < count; ++i) {
      const std::string name = ToHex(random.Bytes(size));
      if (are_tenants) retention[name] = UINT64_MAX;
      if (!are_tenants) options.build.field_types[name] = "int";
    }
    const StatusOr<Outcome> outcome = DeclareCollection(client.Fresh(), options, retention);
    if (outcome.ok()) continue;
    REQUIRE_THAT(Message(outcome), Contains("768 KiB once compressed"));
    (count > 1 ? count : size) /= 2;
  }
  CHECK_THAT(Message(SetRetention(client.Fresh(), std::string(1025, 't'), 1)),
             Contains("over 1024"));
  CHECK_THAT(Message(client.Delete("true", std::string(1025, 'k'))), Contains("over 1024"));

  // Each is a page of the root, under the longest of names.
  const Fragment model = client.Fragments().front();
  Collection& collection = client.Fresh();
  Ok(collection.Commit({"add"}, [&](Draft& draft) {
    for (int i = 0; i < 126; ++i) {
      Fragment fragment = model;
      fragment.tenant = random.Bytes(1024);
      draft.Put(fragment);
    }
    return OkStatus();
  }));
  CHECK(Ok(collection.Version()).catalog.size() == 127);
  CheckNotStuck(R"({"n":2})");
}

TEST_CASE_METHOD(Filling, "names that compress well are bounded too", "[collection]") {
  const auto add = [&](char letter) {
    return client.Add(Cat("{\"", std::string(1'500'000, letter), "\":1}"));
  };
  Ok(add('a'));
  Ok(add('b'));
  CHECK_THAT(Message(add('c')), Contains("at most 4 MiB"));
  std::string members = RowWithFields(0, 4000);
  members.back() = '}';
  CHECK_THAT(Message(client.Add(Cat("{\"", std::string(2000, 'o'), "\":", members))),
             Contains("line 1: the names of the fields take more than 4 MiB"));
  CheckNotStuck(R"({"n":1})");
}

TEST_CASE_METHOD(Filling, "an index is refused where a field's type could never take it",
                 "[collection]") {
  Ok(client.Add(R"({"n":1})"));
  for (const char* index : {"ngram", "marisa", "text:en_stem"})
    CHECK_THAT(Message(Declare({.indexes = {{"n", index}}})), Contains(R"(field "n")"));
  Ok(Declare({.indexes = {{"later", "text:en_stem"}}}));
  CHECK_THAT(Message(Declare({{{"later", "int"}}})), Contains(R"(field "later")"));
  CheckNotStuck(R"({"n":2,"later":"words"})");
}

TEST_CASE_METHOD(Filling, "rows that a pack cannot hold still merge", "[collection]") {
  Ok(client.Add(R"({"s":["one","two"]})"));
  Ok(client.Add(R"({"s":"bone"})", {{.indexes = {{"s", "ngram"}}}}));
  CheckNotStuck(R"({"s":"x"})");
  CHECK(client.Fragments().size() == 1);
  CHECK(Ok(client.Search({.text = "s:one OR s:bone"})).count == 2);
}

TEST_CASE_METHOD(Filling, "a merge that cannot be made holds up no other", "[collection]") {
  Ok(client.Add(R"({"at":"nowhere"})"));
  Ok(client.Add(R"x({"at":"POINT(1 2)"})x", {{.indexes = {{"at", "rtree"}}}}));
  for (int i = 0; i < 6; ++i)
    Ok(client.Add(R"x({"at":"POINT(3 4)"})x", {.tenant = i < 4 ? "default" : "z"}));
  const std::string before = client.Documents();
  CHECK_THAT(std::string(Ok(Compact(client.Fresh(), false)).refusal.message()),
             Contains("cannot be merged") && Contains("nowhere"));
  std::vector<uint64_t> rows;
  for (const Fragment& fragment : client.Fragments()) rows.push_back(fragment.rows);
  CHECK(rows == std::vector<uint64_t>{1, 5, 2});
  CHECK(client.Documents() == before);
}

TEST_CASE("no merge makes more rows than a split holds", "[collection]") {
  const std::vector<Fragment> fragments(5, {.rows = 1'000'000'000, .split = {{}, 1000}});
  std::vector<size_t> sizes;
  for (const std::vector<Fragment>& group : PlanMerges({}, fragments, true))
    sizes.push_back(group.size());
  CHECK(sizes == std::vector<size_t>{2, 2});
}

TEST_CASE_METHOD(Filling, "a tenant's own batch settles nothing once the collection is shared",
                 "[collection]") {
  const auto own = [](const char* tenant) {
    return BatchOptions{.tenant = tenant, .is_confined = true};
  };
  Ok(client.Add(R"({"n":1,"o":{"x":1},"later":null})", own("a")));
  Ok(client.Add(R"({"s":"word"})", own("a")));
  Client other(store, 1);
  const auto join = [&] { Ok(other.Add(R"({"n":2,"o":null})", own("b"))); };
  CHECK_THAT(Message(AddBatch(client.Fresh(), own("a"), FeedOf(R"({"x":1})", join))),
             Contains(R"(field "x" is new)"));
  const Objects before = objects;
  for (const char* row : {R"({"x":1})", R"({"x":null})", R"({"later":1})", R"({"o":1})"})
    CHECK_THAT(Message(client.Add(row, own("b"))), Contains("must declare it first"));
  CHECK((objects == before));
  CheckNotStuck(R"({"n":3})");
}

}  // namespace
}  // namespace packseek::test
