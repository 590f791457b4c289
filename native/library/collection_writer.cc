#include "library/collection_writer.h"

#include <array>
#include <chrono>
#include <thread>

#include "base/json_object.h"
#include "os/secrets.h"
#include "os/times.h"

namespace packseek {
namespace {

void SleepMilliseconds(uint64_t time) {
  std::this_thread::sleep_for(std::chrono::milliseconds(time));
}

}  // namespace

CollectionWriter::CollectionWriter(std::shared_ptr<ObjectStore> store, const std::string& location,
                                   const BuildOptions& limits, const AccessOptions& access,
                                   const Progress& progress)
    : store_(std::move(store)),
      keys_(access.keys),
      resources_(limits, location, access, progress),
      collection_({*store_, keys_.get(), resources_.workers, resources_.scratch, RandomBytes,
                   NowInMilliseconds, SleepMilliseconds}) {}

std::string ToJson(const Outcome& outcome) {
  const std::array<std::string_view, 3> kinds = {"committed", "unchanged", "duplicate"};
  return JsonObject()
      .Number("version", outcome.commit.version)
      .String("status", kinds.at(outcome.kind))
      .Number("added", outcome.commit.rows_added)
      .Number("deleted", outcome.commit.rows_deleted)
      .Close();
}

}  // namespace packseek
