#include "server/ingester.h"

#include <algorithm>
#include <set>

#include <absl/strings/ascii.h>
#include <absl/strings/str_split.h>

#include "os/secrets.h"
#include "server/errors.h"

namespace packseek::server {
namespace {

// None unless each line looks like an object, so that it cannot run into another batch's.
std::optional<uint64_t> CountPlainRows(const std::string& ndjson) {
  uint64_t rows = 0;
  for (absl::string_view line : absl::StrSplit(ndjson, '\n')) {
    line = absl::StripAsciiWhitespace(line);
    if (line.empty()) continue;
    if (line.front() != '{' || line.back() != '}') return std::nullopt;
    ++rows;
  }
  return rows;
}

}  // namespace

struct Ingester::Waiting {
  std::string ndjson;
  BatchPart part;
  bool is_plain = false;
  StatusOr<Outcome> outcome = absl::InternalError("it was not tried");
};

struct Ingester::Group {
  static constexpr size_t kMostBatches = 1000;

  uint64_t number = 0;
  std::vector<Waiting*> batches;
  uint64_t bytes = 0;
};

// Gives each of a group's batches its outcome.
class Ingester::GroupCommit {
 public:
  using Batches = std::vector<Waiting*>;

  GroupCommit(Collection& collection, BatchOptions options, Meters& meters)
      : collection_(collection), options_(std::move(options)), meters_(meters) {
    options_.build.format = "ndjson";
    // A guess would depend on the other batches.
    options_.build.encoding = "utf-8";
  }

  // In their order, which matters to `replace_by`.
  void Run(const Batches& batches) {
    Batches together;
    std::set<std::string> keys;
    for (Waiting* batch : batches) {
      const bool repeats_key = !batch->part.key.empty() && !keys.insert(batch->part.key).second;
      if (repeats_key || !batch->is_plain) Commit(std::exchange(together, {}));
      together.push_back(batch);
      if (!batch->is_plain) Commit(std::exchange(together, {}));
    }
    Commit(together);
  }

 private:
  static std::vector<BatchPart> KeyedParts(const Batches& batches) {
    std::vector<BatchPart> parts;
    for (const Waiting* batch : batches) {
      if (!batch->part.key.empty()) parts.push_back(batch->part);
    }
    return parts;
  }

  // Answers those that were committed before, and leaves the others.
  Status DropRetries(Batches& batches) {
    const std::vector<BatchPart> parts = KeyedParts(batches);
    if (parts.empty()) return OkStatus();
    ASSIGN_OR_RETURN(const std::optional<Manifest> latest, collection_.LatestIfAny());
    ASSIGN_OR_RETURN(const auto receipts,
                     FindReceipts(collection_, latest.value_or(Manifest()), parts));
    auto next = receipts.begin();
    for (Waiting* batch : std::exchange(batches, {})) {
      const std::optional<LogEntry> receipt = batch->part.key.empty() ? std::nullopt : *next++;
      if (!receipt) {
        batches.push_back(batch);
      } else if (receipt->key == batch->part.digest) {
        batch->outcome = Outcome{Outcome::kDoneBefore, *receipt};
      } else {
        batch->outcome =
            Refusal(Refused::kConflict, "this Idempotency-Key has been used for other rows");
      }
    }
    return OkStatus();
  }

  StatusOr<Added> TryCommit(Batches& batches) {
    RETURN_IF_ERROR(DropRetries(batches));
    if (batches.empty()) return Added();
    options_.parts = KeyedParts(batches);
    return AddBatch(collection_, options_, [&](LocalBuild& build) -> Status {
      build.StartInput("the body");
      for (const Waiting* batch : batches) {
        RETURN_IF_ERROR(build.Read(batch->ndjson));
        if (batch->is_plain && !batch->ndjson.ends_with('\n')) RETURN_IF_ERROR(build.Read("\n"));
      }
      return build.EndInput();
    });
  }

  void Commit(Batches batches) {
    StatusOr<Added> added = TryCommit(batches);
    // Another server has taken a retry of one of them.
    while (added.ok() && added->outcome.kind == Outcome::kNeedless) added = TryCommit(batches);
    if (IsRefusal(added.status()) && batches.size() > 1) {
      const auto middle = batches.begin() + static_cast<ptrdiff_t>(batches.size() / 2);
      Commit({batches.begin(), middle});
      Commit({middle, batches.end()});
      return;
    }
    if (added.ok() && !batches.empty()) {
      meters_.Add("ingest_commits_total");
      meters_.Add("ingest_rows_total", added->report.rows);
    }
    for (Waiting* batch : batches) {
      batch->outcome = added.ok() ? StatusOr<Outcome>(added->outcome) : added.status();
      if (!added.ok() || batches.size() == 1) continue;
      batch->outcome->commit = {.version = added->outcome.commit.version,
                                .rows_added = batch->part.rows};
    }
  }

  Collection& collection_;
  BatchOptions options_;
  Meters& meters_;
};

StatusOr<Outcome> Ingester::Add(ServedCollection& collection, const BatchOptions& options,
                                Batch batch) {
  const std::optional<uint64_t> rows = CountPlainRows(batch.ndjson);
  if (rows == 0) return BadInput("the body has no rows");
  Waiting self = {.is_plain = rows.has_value()};
  self.part.rows = rows.value_or(0);
  if (!batch.key.empty()) {
    self.part.key = Cat(options.tenant, "/", batch.key);
    self.part.digest = Sha256(batch.ndjson).substr(0, 16);
  }
  self.ndjson = std::move(batch.ndjson);
  RecordWriter name;
  BatchOptions kind = options;
  name(kind.tenant, kind.labels, kind.time_field, kind.replace_by, kind.is_confined);

  std::unique_lock lock(mutex_);
  std::erase_if(queues_, [now = Clock::now()](const auto& entry) {
    return entry.second.callers == 0 && entry.second.next_commit < now;
  });
  Queue& queue = queues_[Cat(collection.name(), "/", name.Finish())];
  const bool leads = !queue.open;
  if (leads) queue.open = std::make_shared<Group>(Group{queue.groups_opened++});
  const std::shared_ptr<Group> group = queue.open;
  ++queue.callers;
  group->batches.push_back(&self);
  group->bytes += self.ndjson.size();
  if (group->bytes >= settings_.group_bytes || group->batches.size() == Group::kMostBatches) {
    queue.open.reset();
    changed_.notify_all();
  }

  if (leads) {
    changed_.wait(lock, [&] { return queue.groups_done == group->number; });
    changed_.wait_until(lock, queue.next_commit,
                        [&] { return queue.open != group || is_hurried_; });
    changed_.wait(lock, [&] { return builds_ < kMostBuilds; });
    ++builds_;
    if (queue.open == group) queue.open.reset();
    queue.next_commit = Clock::now() + std::chrono::milliseconds(settings_.group_interval);
    lock.unlock();
    CommitGroup(collection, options, *group);
    lock.lock();
    --builds_;
    ++queue.groups_done;
    changed_.notify_all();
  }
  changed_.wait(lock, [&] { return queue.groups_done > group->number; });
  --queue.callers;
  return std::move(self.outcome);
}

void Ingester::CommitGroup(ServedCollection& collection, const BatchOptions& options,
                           const Group& group) {
  const Status status = WithoutThrowing([&] {
    return collection.Write([&](CollectionWriter& writer) {
      GroupCommit(writer.collection(), options, meters_).Run(group.batches);
      return OkStatus();
    });
  });

  if (status.ok()) return;
  for (Waiting* batch : group.batches) {
    if (!batch->outcome.ok()) batch->outcome = status;
  }
}

void Ingester::Hurry() {
  const std::scoped_lock lock(mutex_);
  is_hurried_ = true;
  changed_.notify_all();
}

}  // namespace packseek::server
