#include "server/upkeep.h"

#include "collection/maintain/compaction.h"
#include "collection/write/batch.h"
#include "os/times.h"
#include "server/errors.h"
#include "server/log.h"

namespace packseek::server {

void Upkeep::Run() {
  if (!membership_.owns_upkeep()) return;
  const auto collections = collections_.List();
  if (!collections.ok()) return Report("", "list", collections.status(), 0);
  for (const std::unique_ptr<ServedCollection>& collection : *collections) {
    if (!membership_.owns_upkeep() || !abort_.reason().ok()) return;
    const std::string& name = collection->name();
    const Status opened = collection->Write([&](CollectionWriter& writer) {
      return abort_.Run(writer.scratch(),
                        [&] { return Tend(name, writer.collection(), tended_[name]); });
    });
    Report(name, "open", opened, 0);
  }
}

Status Upkeep::Tend(const std::string& name, Collection& collection, Tended& tended) {
  ASSIGN_OR_RETURN(const std::optional<Manifest> latest, collection.LatestIfAny());
  if (!latest) return OkStatus();

  const StatusOr<std::vector<Replayed>> letters = ReplayDeadLetters(collection);
  Report(name, "recover", letters.status(), 0);
  for (const Replayed& letter : letters.value_or(std::vector<Replayed>()))
    Report(name, "recover", At(letter.fragment.text, letter.outcome.status()), 1);

  if (tended.compacted_version != latest->version()) {
    const StatusOr<Compacted> compacted = Compact(collection, /*is_full=*/false);
    Report(name, "compact", compacted.status(), compacted.ok() ? compacted->merges : 0);
    if (compacted.ok()) {
      Report(name, "compact", compacted->refusal, 0);
      tended.compacted_version = latest->version();
    }
  }

  // It reads every version that is kept, so it runs just a few times in a grace period.
  constexpr uint64_t kLongestPause = 6 * 3'600'000;
  if (NowInMilliseconds() >= tended.next_gc && abort_.reason().ok()) {
    const StatusOr<Garbage> garbage = CollectGarbage(collection, settings_.garbage);
    Report(name, "gc", garbage.status(), garbage.ok() ? garbage->objects.size() : 0);
    if (garbage.ok())
      tended.next_gc = NowInMilliseconds() + std::min(settings_.garbage.grace / 4, kLongestPause);
  }
  return OkStatus();
}

void Upkeep::Report(const std::string& name, const std::string& task, const Status& status,
                    uint64_t count) {
  if ((status.ok() && count == 0) || absl::IsCancelled(status)) return;
  meters_.Add(status.ok() ? "upkeep_total" : "upkeep_failures_total", status.ok() ? count : 1,
              Cat("task=\"", task, "\""));
  Log(Event(task, status).String("collection", name).Number("count", status.ok() ? count : 0));
}

}  // namespace packseek::server
