// What a server keeps of its build jobs in the store, so that they survive it.
#pragma once

#include <memory>
#include <optional>
#include <string>
#include <vector>

#include "collection/model/stored_record.h"
#include "collection/write/object_store.h"
#include "os/descriptor.h"
#include "server/settings.h"

namespace packseek::server {

// It is sealed as a collection's objects are. Times are milliseconds since 1970.
struct JobRecord {
  bool has_ended() const { return ended != 0; }

  Ulid id;
  std::string tenant;  // Empty unless a tenant's token asked for it.
  std::vector<std::string> inputs;
  uint64_t upload_parts = 0;  // With any, the one input is just the name of what was uploaded.
  std::string output;
  std::string options;  // JSON, as are the last two.

  std::string state = "queued";
  std::string server;  // The id of the one that has it.
  uint64_t attempts = 0;
  uint64_t ended = 0;
  std::string report;
  std::string error;
};
PACKSEEK_FORMAT_1(JobRecord, it.id, it.tenant, it.inputs, it.upload_parts, it.output, it.options,
                  it.state, it.server, it.attempts, it.ended, it.report, it.error)

template <typename Visitor>
void VisitTags(JobRecord& job, Visitor& visit) {
  visit(1, job.id);
  visit(2, job.tenant);
  visit(3, job.inputs);
  visit(4, job.upload_parts);
  visit(5, job.output);
  visit(6, job.options);
  visit(7, job.state);
  visit(8, job.server);
  visit(9, job.attempts);
  visit(10, job.ended);
  visit(11, job.report);
  visit(12, job.error);
}

// Saves and loads the records and uploads of jobs. Any threads may use it.
class JobStore {
 public:
  // `settings` must outlive it.
  static StatusOr<JobStore> Open(const Settings& settings);

  // Of one that has ended, this removes all but the record.
  Status Save(const JobRecord& job) const;
  StatusOr<std::optional<JobRecord>> Load(const Ulid& id) const;
  // The oldest first.
  StatusOr<std::vector<Ulid>> ListOpen() const;
  StatusOr<std::vector<Ulid>> ListEnded() const;

  Status PutPart(const Ulid& job, uint64_t number, std::string_view bytes) const;
  StatusOr<std::string> GetPart(const Ulid& job, uint64_t number) const;
  Status RemoveParts(const JobRecord& job) const;

  // Those of jobs that are a week old, and uploads that a day has not made into a job.
  Status RemoveOld() const;

 private:
  JobStore(const Settings& settings, std::unique_ptr<ObjectStore> store)
      : settings_(settings), store_(std::move(store)) {}

  Status Put(const std::string& name, std::string_view plain) const;
  StatusOr<std::string> Get(const std::string& name) const;
  StatusOr<std::vector<Ulid>> IdsIn(std::string_view folder) const;

  const Settings& settings_;
  std::unique_ptr<ObjectStore> store_;
};

}  // namespace packseek::server
