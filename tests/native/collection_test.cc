#include "collection/maintain/compaction.h"
#include "collection/maintain/garbage.h"
#include "collection/maintain/repair.h"
#include "collection/maintain/retention.h"
#include "collection/model/object_names.h"
#include "collection/write/aux_files.h"
#include "collection/write/layer_writer.h"
#include "native/memory_collection.h"
#include "types/key.h"

namespace packseek::test {
namespace {

constexpr uint64_t kHour = 3'600'000;

std::string Ns(std::initializer_list<int> numbers) {
  std::string ndjson;
  for (const int n : numbers) ndjson += Cat(R"({"n":)", n, "}\n");
  return ndjson;
}

struct InMemory {
  size_t CountIn(std::string_view folder) { return Ok(store.List(folder)).size(); }
  void Lose(std::string_view start) {
    std::erase_if(objects, [&](const auto& object) { return object.first.starts_with(start); });
  }
  std::optional<std::string> Aux(const std::string& name) {
    Collection& collection = client.Fresh();
    const Manifest latest = Ok(collection.Version());
    return Ok(collection.Run(latest.aux.Get(name, nullptr)));
  }

  Objects objects;
  MemoryStore store{objects};
  Client client{store};
};

TEST_CASE_METHOD(InMemory, "each version can be read until gc removes it", "[collection]") {
  CHECK(client.Documents() == "there is no collection here");
  CHECK(Ok(client.Add(Ns({1, 2}))).commit.version == 1);
  Ok(client.Add(Ns({3})));
  CHECK(Ok(client.Delete("n == 9")).kind == Outcome::kNeedless);
  CHECK(Ok(client.Delete("n >= 2")).commit.rows_deleted == 2);
  CHECK(client.Documents("", 1) == Ns({1, 2}));
  CHECK(client.Documents("", 2) == Ns({1, 2, 3}));
  CHECK(client.Documents() == Ns({1}));
  CHECK(client.Documents("", 4) == "there is no version 4; those kept are 0 to 3");

  client.now += 2 * kHour;
  Ok(client.Add(Ns({4})));
  const Objects before = objects;
  const Garbage planned = Ok(CollectGarbage(client.Fresh(), {.grace = kHour, .is_dry_run = true}));
  CHECK(Ok(CollectGarbage(client.Fresh(), {})).objects.empty());
  CHECK(Ok(CollectGarbage(client.Fresh(), {.grace = 0, .kept_versions = 5})).objects.empty());
  CHECK((objects == before));
  CHECK(Ok(CollectGarbage(client.Fresh(), {.grace = kHour})).objects.size() ==
        planned.objects.size());
  for (const ObjectStore::Listed& object : planned.objects)
    CHECK_FALSE(objects.contains(object.name));
  CHECK(CountIn(kSplitFolder) == 2);
  CHECK(client.Documents("", 2) == "there is no version 2; those kept are 3 to 5");
  CHECK(client.Documents("", 3) == Ns({1}));

  // A hint that is old, damaged or gone only costs time.
  for (const std::string& hint : {before.at("latest"), std::string("PSCOLL?"), std::string()}) {
    objects["latest"] = hint;
    CHECK(client.Documents() == Ns({1, 4}));
  }
}

TEST_CASE_METHOD(InMemory, "a key makes a commit count once, whatever came since", "[collection]") {
  Ok(client.Add(Ns({1}), {.key = "first"}));
  Ok(client.Delete("n == 2", "second"));
  for (int n = 2; n < 80; ++n) Ok(client.Add(Ns({n})));
  Ok(Compact(client.Fresh(), false));
  client.now += 1000 * kHour;
  Ok(CollectGarbage(client.Fresh(), {}));
  const Outcome again = Ok(client.Add(Ns({1}), {.key = "first"}));
  CHECK(again.kind == Outcome::kDoneBefore);
  CHECK(again.commit.version == 1);
  CHECK(Ok(client.Delete("n == 2", "second")).kind == Outcome::kDoneBefore);
  CHECK(client.Documents("n < 3") == Ns({1, 2}));
}

TEST_CASE_METHOD(InMemory, "fields may appear, but keep their types", "[collection]") {
  Ok(client.Add(R"({"n":1,"s":"a","x":1.5,"later":null})", {{{{"declared", "float"}}}}));
  Ok(client.Add(R"({"s":"a b c d e","x":2,"later":true,"new":1,"declared":1})"));
  Ok(client.Add(R"({"declared":0.5})"));
  Ok(client.Add("s,n\n12,2\n"));
  const Objects before = objects;
  CHECK(
      Message(client.Add("{\"n\":1}\n{\"n\":\"x\"}")) ==
      R"(input, line 2: field "n": "x" is not a valid int; correct it, as a field keeps its type in a collection)");
  CHECK(Message(client.Add(R"({"s":5})")) ==
        R"(field "s" has type keyword in the collection, but int in this batch)");
  CHECK(Message(client.Add(R"({"s":"a"})", {{{{"s", "text"}}}})) ==
        R"(field "s" has type keyword in the collection, but text in this batch)");
  CHECK(Message(client.Add(R"({"s":"a"})", {.time_field = "s"})) ==
        R"(the time field "s" must hold dates or integers)");
  CHECK((objects == before));

  const std::string documents = client.Documents();
  Ok(Compact(client.Fresh(), false));
  CHECK(client.Documents() == documents);
  CHECK(client.Documents("s == '12' or later == true and x == 2") ==
        "{\"s\":\"a b c d "
        "e\",\"x\":2,\"later\":true,\"new\":1,\"declared\":1}\n{\"s\":\"12\",\"n\":2}\n");
}

TEST_CASE_METHOD(InMemory, "a writer that guessed another type first builds again",
                 "[collection]") {
  Client other(store, 1);
  const auto add_late = [&](std::string_view own, std::string_view others) {
    return AddBatch(client.Fresh(), {}, [&](LocalBuild& build) {
      Ok(other.Add(others));
      build.StartInput("input");
      RETURN_IF_ERROR(build.Read(own));
      return build.EndInput();
    });
  };
  Ok(add_late(R"({"t":"fox","x":1})", R"({"t":"the quick brown Fox jumps","x":0.5})"));
  CHECK(Ok(client.Search({.text = "FOX", .where = "x > 0.1"})).count == 2);
  CHECK(Message(add_late(R"({"y":0.5})", R"({"y":1})")) ==
        R"(field "y" has type int in the collection, but float in this batch)");
  CHECK(Ok(client.Search({})).count == 3);
}

TEST_CASE_METHOD(InMemory, "--replace-by upserts within a tenant, in one commit", "[collection]") {
  const std::string one = GENERATE("1", R"("a\"b")", "0.1", R"("2024-05-01T00:00:00.5Z")", "true");
  const auto row = [&](int n) { return Cat(R"({"k":)", one, R"(,"n":)", n, "}\n"); };
  Ok(client.Add(row(1) + Ns({2})));
  Ok(client.Add(row(3), {.tenant = "other"}));
  const LogEntry commit = Ok(client.Add(row(4) + Ns({5}) + row(6), {.replace_by = "k"})).commit;
  CHECK(std::tuple(commit.version, commit.rows_added, commit.rows_deleted) ==
        std::tuple(3U, 2U, 1U));
  CHECK(client.Documents() == Ns({2, 5}) + row(6) + row(3));
  CHECK(Message(client.Add(Ns({1}), {.replace_by = "k"})) ==
        R"(replace-by: no row has the field "k")");
  CHECK(CountIn(kSplitFolder) == 3);
}

TEST_CASE_METHOD(InMemory, "retention drops a partition once both its times have passed",
                 "[collection]") {
  const auto add = [&](int n, const std::string& tenant, uint64_t shard, uint64_t time) {
    Ok(client.Add(Cat(R"({"n":)", n, R"(,"at":)", time / 1000, "}"),
                  {.tenant = tenant, .shard = shard, .time_field = "at"}));
  };
  const auto left = [&] {
    Ok(CollectGarbage(client.Fresh(), {}));
    std::string numbers;
    for (const Hit& hit : Ok(client.Search({.sort = {"n"}, .fields = {{"n"}}})).hits)
      numbers += hit.doc + "\n";
    return numbers;
  };
  add(1, "a", 0, client.now - 100 * kHour);
  add(2, "a", 1, client.now);
  add(3, "a", 1, client.now + 50 * kHour);
  add(4, "kept", 0, client.now);
  add(5, "b", 0, client.now);
  Ok(SetRetention(client.Fresh(), "*", 30 * kHour));
  Ok(SetRetention(client.Fresh(), "a", 10 * kHour));
  Ok(SetRetention(client.Fresh(), "kept", std::nullopt));
  CHECK(left() == Ns({1, 2, 3, 4, 5}));
  client.now += 11 * kHour;
  CHECK(left() == Ns({2, 3, 4, 5}));
  client.now += 20 * kHour;
  CHECK(left() == Ns({2, 3, 4}));
  client.now += 30 * kHour;
  CHECK(left() == Ns({4}));
}

TEST_CASE("merges go by tiers, among neighbours that have the same labels", "[collection]") {
  const auto plan = [](const std::vector<uint64_t>& megabytes, bool is_full = false) {
    std::vector<Fragment> fragments;
    fragments.reserve(megabytes.size());
    for (const uint64_t size : megabytes)
      fragments.push_back({.shard = size == 2 ? 1U : 0U, .rows = 100, .split = {{}, size << 20}});
    std::string groups;
    for (const std::vector<Fragment>& group : PlanMerges({}, fragments, is_full)) {
      for (const Fragment& fragment : group) groups += Cat(fragment.split.size >> 20, " ");
      groups += "|";
    }
    return groups;
  };
  CHECK(plan({100, 20, 20, 5, 1}).empty());
  CHECK(plan({100, 1, 2, 1, 2}) == "1 1 |2 2 |");
  CHECK(plan({100, 20, 20, 1, 20, 30, 5, 5}) == "20 20 1 20 30 |");
  CHECK(plan({900, 900, 300, 300, 300}).empty());
  CHECK(plan({900, 300, 20, 1}, true) == "300 20 1 |");
}

TEST_CASE_METHOD(InMemory, "repair rebuilds a lost catalog from the splits", "[collection]") {
  Ok(client.Add(
      Ns({1, 2}),
      {.labels = {{"env", "a"}}, .key = "first", .aux = {{"note", "kept"}}, .time_field = "n"}));
  Ok(client.Add(Ns({3, 4}), {.labels = {{"env", "a"}}}));
  Ok(client.Delete("n == 2"));
  Ok(Compact(client.Fresh(), false));
  Ok(client.Add(Ns({5})));
  Ok(client.Add(Ns({6, 7})));
  Ok(client.Delete("n in [3, 5, 6]"));
  Ok(CollectGarbage(client.Fresh(), {.grace = 0, .kept_versions = GENERATE(1U, 2U, 9U)}));
  Ok(ChangeAuxFiles(client.Fresh(), {{"other", ""}}));
  CHECK(Ok(Repair(client.Fresh())).was_intact);

  SECTION("all of it") {
    for (const char* start : {"latest", "manifests/", "floors/", "pages/"}) Lose(start);
    CHECK(Message(client.Add(Ns({8}))) ==
          "damaged index: there are splits, but no catalog; `repair` rebuilds it");
    CHECK_THAT(Ok(Repair(client.Fresh())).losses.at(0), Catch::StartsWith("aux files, retention"));
  }
  SECTION("its pages") {
    Lose("pages/");
    CHECK_FALSE(Ok(Repair(client.Fresh())).was_intact);
    CHECK(Aux("note") == "kept");
    CHECK(Ok(client.Add(Ns({1}), {.key = "first"})).kind == Outcome::kDoneBefore);
  }
  SECTION("its last manifest, which is damaged") {
    Lose("latest");
    objects[Ok(store.List(kManifestFolder)).back().name][20] ^= 1;
    CHECK_THAT(client.Documents(), Catch::EndsWith("damaged index: it fails its checksum"));
    Ok(Repair(client.Fresh()));
  }
  CHECK(client.Documents() == Ns({1, 4, 7}));
  CHECK(Ok(client.Search({.select = R"(env="a")"})).count == 2);
  CHECK(Ok(client.Fresh().Version()).settings.time_field == "n");
  Ok(client.Add(Ns({8})));
  Ok(CollectGarbage(client.Fresh(), {.grace = 0}));
  Lose("latest");
  CHECK(Ok(VerifyCollection(client.Fresh())).rows == 4);

  const Fragment last = client.Fragments().back();
  Lose(SplitName(last.split.id));
  CHECK_THAT(Ok(Repair(client.Fresh())).losses.at(0),
             Catch::Contains(last.id.text + ", of 1 rows"));
  CHECK(client.Documents() == Ns({1, 4, 7}));
}

TEST_CASE_METHOD(InMemory, "no changed byte of the catalog alters an answer", "[collection]") {
  Ok(client.Add(Ns({1, 2})));
  Ok(client.Delete("n == 1"));
  for (auto& [name, bytes] : objects) {
    for (size_t i = 0; i < bytes.size() && !name.ends_with(".split"); ++i) {
      bytes[i] = static_cast<char>(bytes[i] ^ 1 << i % 8);
      const std::string answer = client.Documents();
      REQUIRE((answer == Ns({2}) || answer.starts_with(name + ": damaged index")));
      bytes[i] = static_cast<char>(bytes[i] ^ 1 << i % 8);
    }
  }
}

TEST_CASE_METHOD(InMemory, "with a key, no object has a name or a value in clear", "[collection]") {
  const std::shared_ptr<const KeyProvider> keys = TestKey('1');
  Client owner(store, 0, keys.get());
  Ok(owner.Add(R"({"SECRET":"SECRET"})", {.labels = {{"a", "SECRET"}},
                                          .aux = {{"SECRET", Random(1).Bytes(3000) + "SECRET"}}}));
  for (const auto& [name, bytes] : objects) CHECK(bytes.find("SECRET") == std::string::npos);
  CHECK(Ok(VerifyCollection(owner.Fresh())).rows == 1);
  CHECK(client.Documents() == "latest: the collection is encrypted, and no key was given");
  const std::shared_ptr<const KeyProvider> wrong = TestKey('2');
  CHECK(absl::IsUnauthenticated(Repair(Client(store, 0, wrong.get()).Fresh()).status()));
}

TEST_CASE_METHOD(InMemory, "aux files are as a map of them would be", "[collection]") {
  Random random(1);
  std::map<std::string, std::string> model;
  for (int round = 0; round < 400; ++round) {
    const std::string name =
        Cat(random.Pick({"", "a/", "a/b/", "a/b/c/", "ab/"}), random.Below(30));
    std::optional<std::string> content;
    if (round == 0 || !random.OneIn(4)) content = random.Bytes(random.Pick({0, 10, 300, 5000}));
    Ok(ChangeAuxFiles(client.Fresh(), {{name, content}}));
    model.erase(name);
    if (content) model[name] = *content;
    if (round % 150 == 149) Ok(Compact(client.Fresh(), false));
    if (round % 100 == 99) Ok(CollectGarbage(client.Fresh(), {.grace = 0}));
    REQUIRE(Aux(name) == content);

    const std::string prefix = random.Pick({"", "a", "a/", "a/b/", "a/b/c/1", "z/"});
    auto expected = model;
    std::erase_if(expected, [&](const auto& file) { return !file.first.starts_with(prefix); });
    const Manifest latest = Ok(client.Fresh().Version());
    REQUIRE((Ok(client.Fresh().Run(latest.aux.List(prefix, nullptr))) == expected));
    REQUIRE(latest.aux.layers.size() <= (round % 150 == 149 ? 1 : 8));
  }
}

TEST_CASE_METHOD(InMemory, "names that collide share a value", "[collection]") {
  Collection& collection = client.Fresh();
  const std::string key = KeyOfFile("a");
  const Manifest manifest;
  FileMap map = {.recent = {{key, {{"a", "1"}, {"twin", "2"}}}}};
  CHECK(Fold(collection, manifest, map).ok());
  map.Change("a", std::nullopt);
  CHECK(Fold(collection, manifest, map).ok());
  CHECK(Ok(collection.Run(map.Get("a", nullptr))) == std::nullopt);
  CHECK(Ok(collection.Run(map.List("", nullptr))) ==
        std::map<std::string, std::string>{{"twin", "2"}});
}

TEST_CASE("one of 100,000 aux files costs about what one of 100 does", "[collection]") {
  std::vector<uint64_t> written;
  for (const int count : {100, 100'000}) {
    InMemory one;
    Random random(1);
    FileChanges files = {{"few/1", "x"}};
    for (int i = 0; i < count; ++i) files[Cat("many/", i)] = random.Bytes(40);
    Ok(ChangeAuxFiles(one.client.Fresh(), files));
    one.store.bytes_written = one.store.bytes_read = 0;
    for (int i = 0; i < 500; ++i)
      Ok(ChangeAuxFiles(one.client.Fresh(),
                        {{Cat("many/", random.Below(count)), random.Bytes(40)}}));
    written.push_back((one.store.bytes_written + one.store.bytes_read) / 500);

    one.store.bytes_read = 0;
    CHECK(one.Aux("few/1") == "x");
    const Manifest latest = Ok(one.client.Fresh().Version());
    CHECK(Ok(one.client.Fresh().Run(latest.aux.List("few/", nullptr))).size() == 1);
    CHECK(one.store.bytes_read < 150'000);
  }
  INFO(written[0] << " and " << written[1] << " bytes for each put");
  CHECK(written[1] < written[0] * 11 / 10);
}

TEST_CASE_METHOD(InMemory, "with 100,000 fragments, a commit and a plan stay small",
                 "[collection]") {
  // They are made each minute, each in a window of its own, or all at once.
  const uint64_t spacing = GENERATE(60'000, 6 * kHour, 1);
  const auto flight = [](uint64_t time) {
    return Cat(R"({"id":1,"time":)", time,
               R"(,"delay":1,"distance":1,"origin":"A","destination":"SEA"})");
  };
  Ok(client.Add(flight(0), {.time_field = "time"}));
  const Fragment model = client.Fragments().front();
  Random random(1);
  Collection& collection = client.Fresh();
  Ok(collection.Commit({"add"}, [&](Draft& draft) {
    for (uint64_t i = 1; i < 100'000; ++i) {
      Fragment fragment = model;
      client.now += spacing;
      fragment.id = fragment.origin = fragment.split.id = collection.NewId(draft.base);
      fragment.split.size = fragment.footer_start = random.Below(1'000'000);
      for (auto& [name, bounds] : fragment.bounds.fields)
        bounds = {KeyOfCode(IntCode(random.Below(1000))),
                  KeyOfCode(IntCode(random.Below(1 << 30)))};
      fragment.bounds.fields["time"] = {KeyOfCode(IntCode(3600 * i)),
                                        KeyOfCode(IntCode(3600 * i + 3599))};
      draft.Put(fragment);
    }
    return OkStatus();
  }));

  store.bytes_written = 0;
  Ok(client.Add(flight(400'000'000)));
  const uint64_t written = store.bytes_written;
  store.bytes_read = 0;
  const SearchRequest day = {.where = "180000000 <= time < 180086400"};
  Snapshot snapshot(Ok(client.Fresh().Version()), std::make_shared<FragmentCache>(nullptr));
  const ParsedRequest parsed = Ok(ParsedRequest::Of(day));
  CHECK(Ok(client.Fresh().Run(snapshot.Candidates(parsed))).size() == 24);
  INFO(written << " bytes written, " << store.bytes_read << " read");
  CHECK(written < 200'000);
  CHECK(store.bytes_read < 500'000);
  CHECK(Ok(client.Delete("time == 0")).commit.rows_deleted == 1);
  CHECK(client.Documents("time > 360000000") == flight(400'000'000) + "\n");
  CHECK(TotalsOf(Ok(client.Fresh().Version()).catalog).fragments == 100'000);
}

}  // namespace
}  // namespace packseek::test
