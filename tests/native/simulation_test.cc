// Processes add, delete, compact, collect garbage and search at once, while their calls to the
// store fail. Each is a thread, but only one runs at a time, so a seed repeats a run exactly.
//
// The model applies an operation at the moment when its manifest first appears in the store.

#include <condition_variable>
#include <mutex>
#include <thread>

#include "collection/maintain/compaction.h"
#include "collection/maintain/garbage.h"
#include "collection/maintain/history.h"
#include "collection/model/object_names.h"
#include "native/memory_collection.h"

namespace packseek::test {
namespace {

enum class Fault {
  kNone,
  kCrash,      // The call takes effect, and the process is heard of no more.
  kLostReply,  // It takes effect, but fails.
  kRetried,    // It takes effect, and then once more, of which the caller hears.
  kOutage,     // It and the next few fail.
  kLate,       // It fails, but takes effect later.
  kStall,      // It waits until the other processes have ended.
};
constexpr std::array kFaults = {Fault::kCrash,  Fault::kLostReply, Fault::kRetried,
                                Fault::kOutage, Fault::kLate,      Fault::kStall};

using State = std::map<int, int>;  // Each row's key, by its id.

struct Action {
  enum Kind { kAdd, kKeyedAdd, kUpsert, kDelete, kCompact, kCollect, kRecover, kSearch };

  bool adds() const { return kind <= kUpsert; }
  State Rows() const { return {{2 * number, number % 3}, {2 * number + 1, 3 + number % 2}}; }

  void ApplyTo(State& state) const {
    std::erase_if(state, [&](const auto& row) {
      return (kind == kUpsert && (row.second == number % 3 || row.second == 3 + number % 2)) ||
             (kind == kDelete && row.second == number % 5);
    });
    if (adds()) state.merge(Rows());
  }

  Kind kind;
  int number = 0;
};

class Simulation {
 public:
  using Script = std::vector<Action::Kind>;
  using FaultAt = std::function<Fault(int call, Random&)>;

  struct Tally {
    int calls = 0;
    int stale_manifests = 0;  // Created under a number that gc had freed.
    int uploads_removed = 0;  // By gc, of batches that were then committed all the same.
    int deletes_carried = 0;
  };

  Simulation(uint64_t seed, FaultAt fault_at) : random_(seed), fault_at_(std::move(fault_at)) {}

  // The first script runs alone, and without faults. Returns what went wrong.
  std::string Run(const std::vector<Script>& scripts) {
    RunTogether({scripts.front()});
    has_faults_ = true;
    RunTogether({scripts.begin() + 1, scripts.end()});
    has_faults_ = false;
    while (!late_calls_.empty()) LandLateCall();
    RunTogether({{Action::kRecover, Action::kCompact, Action::kCollect, Action::kCollect,
                  Action::kSearch}});

    for (const auto& [number, commits] : commits_of_action_)
      Expect(commits <= 1, Cat("action ", number, " was committed twice"));
    Client client(store_);
    const Manifest latest = Ok(client.Fresh().Version());
    std::set<std::string> used;
    Expect(AddUsedObjects(client.Fresh(), latest, used).ok(), "the catalog cannot be read");
    for (const ObjectStore::Listed& split : Ok(store_.List(kSplitFolder)))
      Expect(used.contains(split.name), "gc left " + split.name);
    return failures_;
  }

  Tally tally;
  Objects objects;

 private:
  class Process final : public ObjectStore {
   public:
    Process(Simulation& world, uint64_t seed) : world(world), client(*this, seed) {}

    Status Read(std::span<Request> requests) override {
      for (Request& request : requests)
        RETURN_IF_ERROR(world.Call(*this, false, [&] { return world.store_.Read({&request, 1}); }));
      return OkStatus();
    }
    Status Put(const std::string& name, const Rope& bytes, const Scratch& /*scratch*/,
               Traffic traffic) override {
      if (name.starts_with(kDeadLetterFolder))
        world.letters_[name.substr(kDeadLetterFolder.size())] = action;
      return world.Call(*this, true, [&store = world.store_, name, bytes, traffic] {
        return store.Put(name, bytes, Scratch::Unbounded(), traffic);
      });
    }
    Status Create(const std::string& name, std::string_view bytes) override {
      return world.Call(*this, true,
                        [&world = world, name, bytes = std::string(bytes), action = action] {
                          Status status = world.store_.Create(name, bytes);
                          if (status.ok() && IsProbed(name)) world.OnManifest(name, action);
                          return status;
                        });
    }
    Status Delete(const std::string& name) override {
      return world.Call(*this, true, [&world = world, name] { return world.Remove(name); });
    }
    StatusOr<std::vector<Listed>> List(std::string_view folder) override {
      RETURN_IF_ERROR(world.Call(*this, false, [] { return OkStatus(); }));
      return world.store_.List(folder);
    }

    Simulation& world;
    Client client;
    Action action = {};
    int calls_to_fail = 0;
    bool has_met_fault = false;
    bool is_stalled = false;
    bool has_ended = false;
    std::condition_variable turn;
  };

  void Expect(bool holds, const std::string& failure) {
    if (!holds) failures_ += failure + "\n";
  }

  void RunTogether(const std::vector<Script>& scripts) {
    processes_.clear();
    std::vector<std::thread> threads;
    std::unique_lock lock(mutex_);
    for (const Script& script : scripts) {
      Process& process = processes_.emplace_back(*this, random_.Bits());
      threads.emplace_back([&] {
        std::unique_lock own(mutex_);
        process.turn.wait(own, [&] { return running_ == &process; });
        own.unlock();
        for (const Action::Kind kind : script) Perform(process, {kind, next_action_++});
        own.lock();
        process.has_ended = true;
        PassTurn();
      });
    }
    PassTurn();
    lock.unlock();
    for (std::thread& thread : threads) thread.join();
  }

  void PassTurn() {
    std::vector<Process*> ready;
    for (const bool takes_stalled : {false, true}) {
      for (Process& process : processes_) {
        if (!process.has_ended && process.is_stalled == takes_stalled) ready.push_back(&process);
      }
      if (!ready.empty()) break;
    }
    running_ = ready.empty() ? nullptr : ready[random_.Below(ready.size())];
    if (running_ != nullptr) running_->turn.notify_one();
  }

  void Yield(Process& process) {
    std::unique_lock lock(mutex_);
    PassTurn();
    process.turn.wait(lock, [&] { return running_ == &process; });
    process.is_stalled = false;
  }

  void LandLateCall() {
    late_calls_.front()().IgnoreError();
    late_calls_.pop_front();
  }

  Status Call(Process& process, bool writes, const std::function<Status()>& call) {
    Status failure = absl::UnavailableError("no reply");
    if (process.calls_to_fail > 0 && process.calls_to_fail-- > 0) return failure;
    const Fault fault = has_faults_ ? fault_at_(tally.calls++, random_) : Fault::kNone;
    process.is_stalled = fault == Fault::kStall;
    if (process.is_stalled || random_.OneIn(3)) Yield(process);
    if (!late_calls_.empty() && random_.OneIn(30)) LandLateCall();
    if (fault == Fault::kNone || fault == Fault::kStall) return call();
    if (fault == Fault::kRetried) {
      call().IgnoreError();
      process.is_stalled = random_.OneIn(3);
      Yield(process);
      return call();
    }
    process.has_met_fault = true;
    if (fault == Fault::kLate && writes) late_calls_.push_back(call);
    if (fault == Fault::kCrash || fault == Fault::kLostReply) call().IgnoreError();
    if (fault == Fault::kCrash) process.calls_to_fail = INT32_MAX;
    if (fault == Fault::kOutage) process.calls_to_fail = static_cast<int>(random_.Below(3));
    return failure;
  }

  static StatusOr<State> StateOf(Collection& collection, const Manifest& manifest) {
    if (manifest.catalog.empty()) return State();
    Snapshot snapshot(manifest, std::make_shared<FragmentCache>(nullptr));
    const SearchRequest all = {.limit = UINT64_MAX};
    ASSIGN_OR_RETURN(const SearchResult result, collection.Run(snapshot.Search({all})));
    State state;
    for (const Hit& hit : result.hits) {
      const Json row = Json::Parse(hit.doc);
      if (!state.emplace(row["id"].Signed().value_or(-1), row["k"].Signed().value_or(-1)).second)
        return absl::InternalError("a row is there twice");
    }
    return state;
  }

  void OnManifest(const std::string& name, Action action) {
    Client client(store_);
    Collection& collection = client.Fresh();
    const Manifest manifest =
        collection.Run(ReadManifest(name, nullptr)).value().value_or(Manifest());
    if (name.starts_with(kFloorFolder)) {
      floor_ = std::max(floor_, manifest.floor.oldest_version);
      return;
    }
    if (manifest.version() < states_.size()) {
      ++tally.stale_manifests;
      return;
    }
    if (action.kind == Action::kRecover) action = letters_.at(manifest.commit.id.text);
    State state = states_.empty() ? State() : states_.back();
    if (manifest.version() > 0 && action.kind <= Action::kDelete) {
      action.ApplyTo(state);
      ++commits_of_action_[action.number];
    }
    const StatusOr<State> found = StateOf(collection, manifest);
    Expect(found.ok() && *found == state, Cat(name, " differs from the model: ", Message(found)));
    states_.push_back(state);
    AddUsedObjects(collection, manifest, used_.emplace_back()).IgnoreError();
    used_.back().insert(name);

    const auto fragments = collection.Run(collection.catalog().FindAll(manifest.catalog));
    for (const Fragment& fragment : fragments.value_or(std::vector<Fragment>())) {
      const bool is_new =
          manifest.version() > 0 && !used_[used_.size() - 2].contains(SplitName(fragment.split.id));
      if (is_new && action.kind == Action::kCompact && fragment.deleted_rows > 0)
        ++tally.deletes_carried;
      if (is_new && removed_.contains(SplitName(fragment.id))) ++tally.uploads_removed;
    }
  }

  Status Remove(const std::string& name) {
    for (size_t version = floor_; version < used_.size(); ++version)
      Expect(!used_[version].contains(name),
             Cat(name, " was removed, though version ", version, " uses it"));
    if (objects.erase(name) > 0) removed_.insert(name);
    return OkStatus();
  }

  static StatusOr<Outcome> Write(Client& client, const Action& action) {
    if (action.kind == Action::kDelete) return client.Delete(Cat("k == ", action.number % 5));
    std::string ndjson;
    for (const auto& [id, key] : action.Rows())
      ndjson += Cat(R"({"id":)", id, R"(,"k":)", key, "}\n");
    return client.Add(ndjson, {.key = action.kind == Action::kKeyedAdd ? Cat(action.number) : "",
                               .replace_by = action.kind == Action::kUpsert ? "k" : ""});
  }

  Status Try(Client& client, const Action& action) {
    const size_t versions_before = states_.size();
    if (action.kind == Action::kCompact) return Compact(client.Fresh(), false).status();
    if (action.kind == Action::kCollect)
      return CollectGarbage(client.Fresh(), {.grace = 0}).status();
    if (action.kind == Action::kRecover) return ReplayDeadLetters(client.Fresh()).status();
    if (action.kind == Action::kSearch) {
      Collection& collection = client.Fresh();
      ASSIGN_OR_RETURN(const Manifest latest, collection.Version());
      Expect(latest.version() + 1 >= versions_before,
             "a reader took an old version for the latest");
      const StatusOr<State> state = StateOf(collection, latest);
      Expect(!state.ok() || *state == states_.at(latest.version()), "a reader saw other rows");
      return absl::IsNotFound(state.status()) && latest.version() < floor_ ? OkStatus()
                                                                           : state.status();
    }
    ASSIGN_OR_RETURN(const Outcome outcome, Write(client, action));
    const uint64_t version = outcome.commit.version;
    if (outcome.kind != Outcome::kNeedless) {
      Expect(commits_of_action_[action.number] == 1,
             Cat("action ", action.number, " was acknowledged, but lost"));
      return OkStatus();
    }
    State state = states_.at(version);
    action.ApplyTo(state);
    Expect(version + 1 >= versions_before && state == states_[version], "a delete missed rows");
    return OkStatus();
  }

  void Perform(Process& process, const Action& action) {
    process.action = action;
    Status status;
    // With a key, a caller may simply try again.
    for (int tries = action.kind == Action::kKeyedAdd ? 3 : 1; tries > 0; --tries) {
      process.calls_to_fail = 0;
      process.has_met_fault = false;
      // Clocks disagree by minutes, until the end.
      process.client.now =
          Client::kStart + (has_faults_ ? random_.Below(600'000) : 1'000'000 * states_.size());
      status = Try(process.client, action);
      if (status.ok()) break;
    }
    Expect(status.ok() || process.has_met_fault,
           Cat("action of kind ", action.kind, " failed without a fault: ", status.ToString()));
  }

  Random random_;
  FaultAt fault_at_;
  bool has_faults_ = false;
  MemoryStore store_{objects};
  std::deque<std::function<Status()>> late_calls_;

  std::mutex mutex_;
  std::deque<Process> processes_;
  Process* running_ = nullptr;
  int next_action_ = 0;

  // By version.
  std::vector<State> states_;
  std::vector<std::set<std::string>> used_;
  uint64_t floor_ = 0;
  std::map<int, int> commits_of_action_;
  std::map<std::string, Action> letters_;
  std::set<std::string> removed_;
  std::string failures_;
};

void AddTo(Simulation::Tally& sum, const Simulation::Tally& more) {
  sum.stale_manifests += more.stale_manifests;
  sum.uploads_removed += more.uploads_removed;
  sum.deletes_carried += more.deletes_carried;
}

void CheckRacesHappened(const Simulation::Tally& tally) {
  CHECK(tally.stale_manifests > 0);
  CHECK(tally.uploads_removed > 0);
  CHECK(tally.deletes_carried > 0);
}

TEST_CASE("a crash, a lost reply or a stall at each call loses nothing", "[simulation]") {
  const std::vector<Simulation::Script> scripts = {
      {Action::kAdd, Action::kAdd},
      {Action::kAdd},
      {Action::kDelete},
      {Action::kCompact},
      {Action::kKeyedAdd, Action::kAdd, Action::kCollect, Action::kCollect}};
  const auto run = [&](int at, Fault fault) {
    Simulation simulation(
        1, [=](int call, Random& /*random*/) { return call == at ? fault : Fault::kNone; });
    CAPTURE(at, fault);
    REQUIRE_THAT(simulation.Run(scripts), Catch::Equals(""));
    return simulation.tally;
  };
  Simulation::Tally sum;
  const int calls = run(0, Fault::kNone).calls;
  for (const Fault fault : {Fault::kCrash, Fault::kLostReply, Fault::kStall}) {
    for (int at = 0; at < calls; ++at) AddTo(sum, run(at, fault));
  }
  CheckRacesHappened(sum);
}

TEST_CASE("nor do many faults, in any order of calls", "[simulation]") {
  const auto run = [](uint64_t seed) {
    Random random(seed);
    std::vector<Simulation::Script> scripts(5);
    scripts[0] = {Action::kAdd};
    for (size_t i = 0; i < 20; ++i)
      scripts[1 + i % 4].push_back(static_cast<Action::Kind>(random.Below(Action::kSearch + 1)));
    auto simulation = std::make_unique<Simulation>(seed, [](int /*call*/, Random& dice) {
      return dice.OneIn(25) ? kFaults.at(dice.Below(kFaults.size())) : Fault::kNone;
    });
    CAPTURE(seed);
    REQUIRE_THAT(simulation->Run(scripts), Catch::Equals(""));
    return simulation;
  };
  Simulation::Tally sum;
  const char* asked = std::getenv("PACKSEEK_SEEDS");
  for (int seed = 0; seed < (asked != nullptr ? std::atoi(asked) : 200); ++seed)
    AddTo(sum, run(seed)->tally);
  CheckRacesHappened(sum);
  CHECK((run(7)->objects == run(7)->objects));
}

}  // namespace
}  // namespace packseek::test
