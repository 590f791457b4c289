#include "server/job_store.h"

#include <algorithm>

#include "collection/maintain/history.h"
#include "collection/model/seal.h"
#include "library/inputs.h"
#include "os/times.h"
#include "storage/object_stores.h"

namespace packseek::server {
namespace {

constexpr std::string_view kOpenJobs = "jobs/open/";
constexpr std::string_view kEndedJobs = "jobs/ended/";
constexpr std::string_view kUploads = "jobs/uploads/";

std::string PartName(const Ulid& job, uint64_t number) {
  return Cat(kUploads, job.text, "-", number);
}

}  // namespace

StatusOr<JobStore> JobStore::Open(const Settings& settings) {
  ASSIGN_OR_RETURN(std::unique_ptr<ObjectStore> store,
                   OpenObjectStore(settings.store, settings.access));
  return JobStore(settings, std::move(store));
}

Status JobStore::Put(const std::string& name, std::string_view plain) const {
  ASSIGN_OR_RETURN(const Sealer sealer, Sealer::For(name, settings_.access.keys.get()));
  return store_->Put(name, Rope(sealer.Seal(plain)), Scratch::Unbounded(),
                     ObjectStore::Traffic::kIngest);
}

// Not through the store, whose caches take objects never to change.
StatusOr<std::string> JobStore::Get(const std::string& name) const {
  StatusOr<std::string> bytes = ReadWhole(settings_.store + name, settings_.access);
  if (bytes.ok()) bytes = Unseal(name, 0, *bytes, settings_.access.keys.get());
  return bytes.ok() ? std::move(bytes) : At(name, bytes.status());
}

Status JobStore::Save(const JobRecord& job) const {
  RETURN_IF_ERROR(
      Put(Cat(job.has_ended() ? kEndedJobs : kOpenJobs, job.id.text), EncodeStored(job)));
  if (!job.has_ended()) return OkStatus();
  RETURN_IF_ERROR(RemoveParts(job));
  return store_->Delete(Cat(kOpenJobs, job.id.text));
}

// It may end between two of the reads.
StatusOr<std::optional<JobRecord>> JobStore::Load(const Ulid& id) const {
  for (const std::string_view folder : {kEndedJobs, kOpenJobs, kEndedJobs}) {
    const StatusOr<std::string> bytes = Get(Cat(folder, id.text));
    if (absl::IsNotFound(bytes.status())) continue;
    RETURN_IF_ERROR(bytes.status());
    return DecodeStored<JobRecord>(*bytes);
  }
  return std::nullopt;
}

StatusOr<std::vector<Ulid>> JobStore::IdsIn(std::string_view folder) const {
  ASSIGN_OR_RETURN(const auto objects, store_->List(folder));
  std::vector<Ulid> ids;
  for (const ObjectStore::Listed& object : objects) {
    if (const std::optional<Ulid> id = IdInName(folder, object.name)) ids.push_back(*id);
  }
  return ids;
}

StatusOr<std::vector<Ulid>> JobStore::ListOpen() const { return IdsIn(kOpenJobs); }
StatusOr<std::vector<Ulid>> JobStore::ListEnded() const { return IdsIn(kEndedJobs); }

Status JobStore::PutPart(const Ulid& job, uint64_t number, std::string_view bytes) const {
  return Put(PartName(job, number), bytes);
}

StatusOr<std::string> JobStore::GetPart(const Ulid& job, uint64_t number) const {
  return Get(PartName(job, number));
}

Status JobStore::RemoveParts(const JobRecord& job) const {
  for (uint64_t i = 0; i < job.upload_parts; ++i)
    RETURN_IF_ERROR(store_->Delete(PartName(job.id, i)));
  return OkStatus();
}

Status JobStore::RemoveOld() const {
  constexpr uint64_t kDay = 86'400'000;
  ASSIGN_OR_RETURN(const std::vector<Ulid> open, ListOpen());
  for (const auto& [folder, life] : {std::pair(kEndedJobs, 7 * kDay), std::pair(kUploads, kDay)}) {
    ASSIGN_OR_RETURN(const auto objects, store_->List(folder));
    for (const ObjectStore::Listed& object : objects) {
      const std::optional<Ulid> id = IdInName(folder, object.name);
      if (id && id->time() + life < NowInMilliseconds() &&
          std::count(open.begin(), open.end(), *id) == 0)
        RETURN_IF_ERROR(store_->Delete(object.name));
    }
  }
  return OkStatus();
}

}  // namespace packseek::server
