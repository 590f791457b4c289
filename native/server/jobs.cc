#include "server/jobs.h"

#include <algorithm>
#include <set>

#include "os/secrets.h"
#include "os/times.h"
#include "server/errors.h"
#include "server/log.h"
#include "storage/location.h"

namespace packseek::server {
namespace {

// A job that kills its server must not do so for ever.
constexpr uint64_t kMostAttempts = 5;

Status Cancelled() { return absl::CancelledError("the job was cancelled"); }

}  // namespace

std::string JobStatus::ToJson() const {
  const std::string path = JobBuilder::PathOf(record);
  JsonObject json;
  json.String("id", record.id.text)
      .String("state", record.state)
      .UnlessEmpty("tenant", record.tenant)
      .String("output", DisplayName(record.output))
      .UnlessEmpty("url", record.state == "done" && !path.empty() ? "/" + path : "")
      .String("created", SpellTime(record.id.time()))
      .UnlessEmpty("ended", record.has_ended() ? SpellTime(record.ended) : "");
  if (!stage.empty())
    json.Raw(
        "progress",
        JsonObject().String("stage", stage).Number("done", done).Number("total", total).Close());
  if (!record.report.empty()) json.Raw("report", record.report);
  if (!record.error.empty()) json.Raw("error", record.error);
  return json.Close();
}

Jobs::Draft::~Draft() {
  if (job_) store_.RemoveParts(job_->status.record).IgnoreError();
}

Status Jobs::Draft::Upload(std::string_view bytes) {
  constexpr size_t kPartBytes = 8 << 20;
  return (unsaved_ += bytes).size() < kPartBytes ? OkStatus() : SavePart();
}

Status Jobs::Draft::SavePart() {
  JobRecord& record = job_->status.record;
  return store_.PutPart(record.id, record.upload_parts++, std::exchange(unsaved_, {}));
}

Jobs::Jobs(const Settings& settings, JobStore store, JobBuilder builder, Membership& membership,
           Meters& meters)
    : settings_(settings),
      store_(std::move(store)),
      builder_(std::move(builder)),
      membership_(membership),
      meters_(meters),
      places_(settings.most_jobs) {
  while (threads_.size() < settings.job_threads) threads_.emplace_back([this] { Work(); });
}

Jobs::~Jobs() {
  std::unique_lock lock(mutex_);
  is_stopping_ = true;
  for (const auto& [id, job] : open_)
    job->abort.Throw(absl::AbortedError("the server is stopping"));
  changed_.notify_all();
  lock.unlock();
  for (std::thread& thread : threads_) thread.join();
}

StatusOr<std::unique_ptr<Jobs::Draft>> Jobs::Begin(JobRecord asked, bool is_upload,
                                                   const Caller& caller) {
  asked.id = Ulid::Of(NowInMilliseconds(), RandomBytes(Ulid::kRandomBytes));
  asked.tenant = caller.tenant;
  asked.server = membership_.self().id;
  RETURN_IF_ERROR(builder_.Check(asked, is_upload));
  auto draft = std::make_unique<Draft>(store_, is_upload);
  Job& job = *draft->job_;
  job.status.record = std::move(asked);
  if (caller.limits != nullptr && !job.places.emplace_back(caller.limits->jobs.TryTake()))
    return Refusal(Refused::kBusy, "this tenant has as many open jobs as it may");
  if (!job.places.emplace_back(places_.TryTake()))
    return Refusal(Refused::kBusy, "the queue of jobs is full");
  return draft;
}

StatusOr<JobStatus> Jobs::Submit(Draft& draft) {
  if (draft.is_upload_) RETURN_IF_ERROR(draft.SavePart());
  // A save that fails may yet take effect, so the upload stays.
  const std::shared_ptr<Job> job = std::move(draft.job_);
  JobStatus status = job->status;
  const std::scoped_lock adopting(adopting_);
  RETURN_IF_ERROR(store_.Save(status.record));
  Enqueue(job);
  return status;
}

void Jobs::Enqueue(const std::shared_ptr<Job>& job) {
  const std::scoped_lock lock(mutex_);
  open_[job->status.record.id] = job;
  queue_.push_back(job);
  changed_.notify_all();
}

void Jobs::Forget(const Ulid& id) {
  const std::scoped_lock lock(mutex_);
  open_.at(id)->places.clear();
  open_.erase(id);
  changed_.notify_all();
}

bool Jobs::IsHere(const Ulid& id) {
  const std::scoped_lock lock(mutex_);
  return open_.contains(id);
}

void Jobs::Work() {
  while (true) {
    std::unique_lock lock(mutex_);
    changed_.wait(lock, [&] { return is_stopping_ || !queue_.empty(); });
    if (is_stopping_) return;
    const std::shared_ptr<Job> job = std::move(queue_.front());
    queue_.pop_front();
    JobRecord& record = job->status.record;
    record.state = "running";
    ++record.attempts;
    lock.unlock();
    // If its end is not saved, it stays open, and is adopted again.
    const Status saved = WithoutThrowing([&] { return Run(*job); });
    if (!saved.ok()) Log(Event("job", saved).String("id", record.id.text));
    Forget(record.id);
  }
}

Status Jobs::Run(Job& job) {
  JobRecord record = job.status.record;
  if (record.attempts > kMostAttempts)
    return End(record, absl::InternalError(Cat("its server died ", kMostAttempts, " times")));
  RETURN_IF_ERROR(store_.Save(record));
  const StatusOr<std::string> report = Build(job, record);
  const Status abort = job.abort.reason();
  if (report.ok() || abort.ok()) return End(record, report);
  if (abort == Cancelled()) return End(record, abort);
  record.state = "queued";
  --record.attempts;
  return store_.Save(record);
}

StatusOr<std::string> Jobs::Build(Job& job, const JobRecord& record) {
  const Progress progress = [&](std::string_view stage, uint64_t done, uint64_t total) {
    const std::scoped_lock lock(mutex_);
    job.status.stage = stage;
    job.status.done = done;
    job.status.total = total;
  };
  BuildResources resources(settings_.resources, settings_.store, settings_.access, progress);
  std::string report;
  RETURN_IF_ERROR(job.abort.Run(resources.scratch, [&]() -> Status {
    ASSIGN_OR_RETURN(report, builder_.Build(record, store_, resources, progress));
    return OkStatus();
  }));
  return report;
}

Status Jobs::End(JobRecord record, const StatusOr<std::string>& report) {
  // Another server may have taken this one for dead, done the job, and removed its upload.
  ASSIGN_OR_RETURN(const std::optional<JobRecord> stored, store_.Load(record.id));
  if (stored && stored->has_ended()) return store_.Save(*stored);
  const bool has_failed = !report.ok() && report.status() != Cancelled();
  record.ended = NowInMilliseconds();
  record.state = report.ok() ? "done" : has_failed ? "failed" : "cancelled";
  record.report = report.value_or("");
  if (has_failed) record.error = ErrorJson(report.status());
  meters_.Add("jobs_total", 1, Cat("state=\"", record.state, "\""));
  Log(Event("job", has_failed ? report.status() : OkStatus())
          .String("id", record.id.text)
          .String("state", record.state));
  return store_.Save(record);
}

StatusOr<std::optional<JobStatus>> Jobs::Find(const Ulid& id) {
  if (const std::scoped_lock lock(mutex_); open_.contains(id)) return open_[id]->status;
  ASSIGN_OR_RETURN(std::optional<JobRecord> record, store_.Load(id));
  if (!record) return std::nullopt;
  return JobStatus{*std::move(record)};
}

StatusOr<std::vector<JobStatus>> Jobs::List(const std::string& tenant) {
  constexpr size_t kMostListed = 100;
  constexpr size_t kMostRead = 1000;
  ASSIGN_OR_RETURN(const std::vector<Ulid> open, store_.ListOpen());
  ASSIGN_OR_RETURN(const std::vector<Ulid> ended, store_.ListEnded());
  std::set<Ulid> ids(open.begin(), open.end());
  ids.insert(ended.begin(), ended.end());
  while (ids.size() > kMostRead) ids.erase(ids.begin());
  std::vector<JobStatus> jobs;
  for (auto id = ids.rbegin(); id != ids.rend() && jobs.size() < kMostListed; ++id) {
    ASSIGN_OR_RETURN(std::optional<JobStatus> job, Find(*id));
    if (job && (tenant.empty() || job->record.tenant == tenant)) jobs.push_back(*std::move(job));
  }
  return jobs;
}

Status Jobs::Cancel(const Ulid& id) {
  std::unique_lock adopting(adopting_);
  std::unique_lock lock(mutex_);
  if (open_.contains(id)) {
    const std::shared_ptr<Job> job = open_[id];
    if (std::erase(queue_, job) == 0) {
      adopting.unlock();
      job->abort.Throw(Cancelled());
      changed_.wait(lock, [&] { return job->places.empty(); });
      return OkStatus();
    }
    open_.erase(id);
  }
  lock.unlock();
  ASSIGN_OR_RETURN(const std::optional<JobRecord> record, store_.Load(id));
  return record ? End(*record, Cancelled()) : OkStatus();
}

Status Jobs::Adopt() {
  const std::scoped_lock adopting(adopting_);
  ASSIGN_OR_RETURN(std::vector<Ulid> ids, store_.ListOpen());
  std::erase_if(ids, [&](const Ulid& id) { return IsHere(id); });
  // The server of one may have only just joined.
  if (!ids.empty()) RETURN_IF_ERROR(membership_.Refresh());
  Status first_failure;
  for (const Ulid& id : ids) first_failure.Update(AdoptOne(id));
  return first_failure;
}

Status Jobs::AdoptOne(const Ulid& id) {
  ASSIGN_OR_RETURN(std::optional<JobRecord> record, store_.Load(id));
  if (!record) return OkStatus();
  const bool is_orphan = membership_.owns_upkeep() && !membership_.view().Find(record->server);
  if (!is_orphan && record->server != membership_.self().id) return OkStatus();
  if (record->has_ended()) return store_.Save(*record);
  record->server = membership_.self().id;
  record->state = "queued";
  RETURN_IF_ERROR(store_.Save(*record));
  const auto job = std::make_shared<Job>();
  job->status.record = *std::move(record);
  job->places.push_back(places_.Take());
  Enqueue(job);
  return OkStatus();
}

}  // namespace packseek::server
