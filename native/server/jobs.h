#pragma once

#include <condition_variable>
#include <deque>
#include <map>
#include <memory>
#include <mutex>
#include <string>
#include <thread>
#include <vector>

#include "server/abort_switch.h"
#include "server/cluster/membership.h"
#include "server/job_builder.h"
#include "server/meters.h"
#include "server/tokens.h"

namespace packseek::server {

struct JobStatus {
  std::string ToJson() const;

  JobRecord record;
  // As in Progress. Only the server that runs it knows these.
  std::string stage;
  uint64_t done = 0;
  uint64_t total = 0;
};

// The queue of build jobs, with the threads that work it off. Any threads may use it.
class Jobs {
 public:
  // A job with a place in the queue, which has not been submitted.
  class Draft;

  // All references must outlive it.
  Jobs(const Settings& settings, JobStore store, JobBuilder builder, Membership& membership,
       Meters& meters);
  // Breaks off those that run. They stay in the store, for the next server.
  ~Jobs();

  // Takes the inputs, the output and the options of `asked`.
  StatusOr<std::unique_ptr<Draft>> Begin(JobRecord asked, bool is_upload, const Caller& caller);
  // Returns once the job would survive a crash.
  StatusOr<JobStatus> Submit(Draft& draft);

  StatusOr<std::optional<JobStatus>> Find(const Ulid& id);
  // The newest first, and no more than a hundred. Without a tenant, everyone's.
  StatusOr<std::vector<JobStatus>> List(const std::string& tenant);
  // Waits for it to end, which it may yet do by succeeding. No other server may have it.
  Status Cancel(const Ulid& id);
  uint64_t open_count() const { return places_.taken(); }

  // Queues the open jobs that no server has.
  Status Adopt();
  Status RemoveOld() const { return store_.RemoveOld(); }

 private:
  struct Job {
    JobStatus status;
    std::vector<Quota::Ticket> places;
    AbortSwitch abort;
  };

  void Enqueue(const std::shared_ptr<Job>& job);
  void Work();
  Status Run(Job& job);
  StatusOr<std::string> Build(Job& job, const JobRecord& record);
  Status End(JobRecord record, const StatusOr<std::string>& report);
  void Forget(const Ulid& id);
  Status AdoptOne(const Ulid& id);
  bool IsHere(const Ulid& id);

  const Settings& settings_;
  const JobStore store_;
  const JobBuilder builder_;
  Membership& membership_;
  Meters& meters_;
  Quota places_;

  std::mutex mutex_;  // Guards each Job too.
  std::condition_variable changed_;
  std::map<Ulid, std::shared_ptr<Job>> open_;
  std::deque<std::shared_ptr<Job>> queue_;
  bool is_stopping_ = false;
  std::mutex adopting_;  // Held while a job is in the store, but not yet or no longer in `open_`.
  std::vector<std::thread> threads_;
};

class Jobs::Draft {
 public:
  Draft(const JobStore& store, bool is_upload) : store_(store), is_upload_(is_upload) {}
  // Removes the upload, unless it was submitted.
  ~Draft();

  Status Upload(std::string_view bytes);

 private:
  friend class Jobs;

  Status SavePart();

  const JobStore& store_;
  const bool is_upload_;
  std::shared_ptr<Job> job_ = std::make_shared<Job>();
  std::string unsaved_;
};

}  // namespace packseek::server
