// A build that spills gives the bytes of one that does not.

#include "build/local_build.h"
#include "support/random_documents.h"

namespace packseek::test {
namespace {

// Spills to memory, and fails as a disk would.
class TinyScratch final : public Scratch {
 public:
  explicit TinyScratch(uint64_t memory, uint64_t good_uses = UINT64_MAX)
      : Scratch(memory), good_uses_(good_uses) {}

  std::shared_ptr<const Blob> Spill(std::string_view bytes) override {
    ++uses;
    return std::make_shared<Spilled>(*this, bytes);
  }
  Status status() const override {
    return uses > good_uses_ ? absl::UnavailableError("the disk is full") : OkStatus();
  }

  uint64_t uses = 0;

 private:
  struct Spilled final : Blob {
    Spilled(TinyScratch& scratch, std::string_view bytes) : scratch(scratch), bytes(bytes) {}
    uint64_t size() const override { return bytes.size(); }
    std::string_view Read(Range range, std::string& buffer) const override {
      ++scratch.uses;
      if (!scratch.status().ok()) return buffer.assign(range.size(), '\0');
      return buffer.assign(bytes, range.begin, range.size());
    }

    TinyScratch& scratch;
    std::string bytes;
  };

  uint64_t good_uses_;
};

// Each input is a chunk. One word is so common that its rows fill several blocks of a run.
std::vector<std::string> SpilledInputs(uint32_t rows) {
  Random random(rows);
  std::vector<std::string> inputs(1);
  uint32_t row = 0;
  for (nlohmann::json& document : MakeDocuments(random, rows)) {
    document["id"] = ++row;
    document["key"] = Cat("key number ", random.Below(rows));
    document["at"] = Cat("2024-05-0", 1 + row * 8 / rows, "T00:00:0", row % 10, ".", row % 7, "Z");
    document["times"] = {document["at"]};
    document["ip"] = Cat("10.0.", random.Below(40), ".", random.Below(256));
    document["prose"] = Cat("la la la la ", random.Below(500), " la la la");
    inputs.back() += document.dump() + "\n";
    if (random.OneIn(rows / 12)) inputs.emplace_back();
  }
  if (inputs.back().empty()) inputs.pop_back();
  return inputs;
}

StatusOr<std::string> BuildWithin(Scratch& scratch, const std::vector<std::string>& inputs,
                                  BuildOptions options) {
  options.identity.assign(32, '0');
  Workers workers;
  ASSIGN_OR_RETURN(LocalBuild build, LocalBuild::Start(options, workers, scratch));
  for (const std::string& input : inputs) {
    build.StartInput("input");
    RETURN_IF_ERROR(build.Read(input));
    RETURN_IF_ERROR(build.EndInput());
  }
  ASSIGN_OR_RETURN(const Built built, build.Finish());
  std::string bytes = Flat(built.bytes);
  RETURN_IF_ERROR(scratch.status());
  return bytes;
}

std::vector<BuildOptions> EveryKindOfBuild() {
  std::vector<BuildOptions> builds = {
      {.field_types = {{"j", "json"}, {"ip", "ip"}, {"g", "geometry"}, {"prose", "text"}}},
      {.doc_mapping = R"({"mode":"dynamic","dynamic_mapping":{"fast":false,"tokenizer":"default"},
          "field_mappings":[{"name":"at","type":"datetime","fast":true,"fast_precision":"seconds"},
          {"name":"prose","type":"text","record":"position","fieldnorms":true,"fast":true}]})"},
      {.field = "j", .type = "json"}};
  for (const std::string_view pack :
       {"n sort", "key sort", "a bitmap", "key bitmap", "s marisa", "x inverted", "times inverted",
        "key ngram", "prose text", "g rtree"}) {
    builds.push_back({.field = std::string(pack.substr(0, pack.find(' '))),
                      .index = std::string(pack.substr(pack.find(' ') + 1))});
  }
  return builds;
}

TEST_CASE("memory does not change the bytes", "[spill]") {
  const std::vector<std::string> inputs = SpilledInputs(12'000);
  for (const BuildOptions& options : EveryKindOfBuild()) {
    CAPTURE(options.field, options.index);
    const std::string expected = Ok(BuildWithin(Scratch::Unbounded(), inputs, options));
    TinyScratch scratch(options.index == "marisa" ? 4'000'000 : 100'000);
    CHECK((Ok(BuildWithin(scratch, inputs, options)) == expected));
    CHECK(scratch.uses > inputs.size());
  }
}

TEST_CASE("a spill that fails, whenever it does, fails the build", "[spill]") {
  const std::vector<std::string> inputs = SpilledInputs(1500);
  for (const BuildOptions& options : EveryKindOfBuild()) {
    const uint64_t memory = options.index == "marisa" ? 600'000 : 3000;
    TinyScratch sound(memory);
    Ok(BuildWithin(sound, inputs, options));
    for (uint64_t good_uses = 0; good_uses < sound.uses; good_uses += 1 + sound.uses / 16) {
      CAPTURE(options.field, options.index, good_uses);
      TinyScratch failing(memory, good_uses);
      REQUIRE(Message(BuildWithin(failing, inputs, options)) == "the disk is full");
    }
  }
}

TEST_CASE("a trie that does not fit says what it needs", "[spill]") {
  TinyScratch scratch(50'000);
  CHECK(Message(BuildWithin(scratch, SpilledInputs(1500), {.field = "key", .index = "marisa"})) ==
        "a marisa index is built in memory, and this one needs about 200MB; raise `memory`, or "
        "choose a sort index");
}

}  // namespace
}  // namespace packseek::test
