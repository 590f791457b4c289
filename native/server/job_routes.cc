#include "server/api.h"
#include "server/errors.h"
#include "server/options.h"

namespace packseek::server {
namespace {

StatusOr<Answer> Accept(ApiCall& call, Jobs::Draft& draft) {
  ASSIGN_OR_RETURN(const JobStatus job, call.services.jobs.Submit(draft));
  Answer answer = {job.ToJson(), 202};
  answer.headers["location"] = "/v1/jobs/" + job.record.id.text;
  return answer;
}

StatusOr<Answer> SubmitJob(ApiCall& call) {
  constexpr size_t kLongest = 1 << 20;
  if (call.body.size() > kLongest) return Refusal(Refused::kTooLarge, "send data to /v1/uploads");
  OptionReader reader(call.body);
  JobRecord job;
  reader.Read("input", job.inputs);
  reader.Read("output", job.output);
  if (const Json options = reader.Object("options"); options.is_object())
    job.options = options.text();
  RETURN_IF_ERROR(reader.Finish());
  ASSIGN_OR_RETURN(const auto draft,
                   call.services.jobs.Begin(std::move(job), /*is_upload=*/false, call.caller));
  return Accept(call, *draft);
}

Status BeginUpload(ApiCall& call) {
  const std::string name = call.request.Query("name");
  JobRecord job = {.inputs = {name.empty() ? "the upload" : name},
                   .output = call.request.Query("output"),
                   .options = call.request.Query("options")};
  ASSIGN_OR_RETURN(call.upload,
                   call.services.jobs.Begin(std::move(job), /*is_upload=*/true, call.caller));
  return OkStatus();
}

StatusOr<Answer> EndUpload(ApiCall& call) { return Accept(call, *call.upload); }

StatusOr<Answer> ListJobs(ApiCall& call) {
  ASSIGN_OR_RETURN(const std::vector<JobStatus> jobs, call.services.jobs.List(call.caller.tenant));
  std::string json = R"({"jobs":[)";
  for (const JobStatus& job : jobs) {
    Separate(json);
    json += job.ToJson();
  }
  return Answer{json + "]}"};
}

StatusOr<JobStatus> JobOf(const ApiCall& call) {
  std::optional<JobStatus> job;
  if (Ulid::IsValid(call.names.front())) {
    ASSIGN_OR_RETURN(job, call.services.jobs.Find({call.names.front()}));
  }
  if (job && (call.caller.tenant.empty() || call.caller.tenant == job->record.tenant))
    return *std::move(job);
  return Refusal(Refused::kNotFound, "there is no such job");
}

// GET tells of it, and DELETE cancels it first.
StatusOr<Answer> AnswerHere(ApiCall& call) {
  ASSIGN_OR_RETURN(JobStatus job, JobOf(call));
  if (call.request.method == "DELETE") {
    RETURN_IF_ERROR(call.services.jobs.Cancel(job.record.id));
    ASSIGN_OR_RETURN(job, JobOf(call));
  }
  return Answer{job.ToJson()};
}

// Only the server that has a job knows its progress, and can stop it.
StatusOr<Answer> AnswerAnywhere(ApiCall& call) {
  const Membership& membership = call.services.membership;
  ASSIGN_OR_RETURN(const JobStatus job, JobOf(call));
  const std::optional<Member> server = membership.view().Find(job.record.server);
  if (job.record.has_ended() || !server || server->id == membership.self().id)
    return AnswerHere(call);
  const bool cancels = call.request.method == "DELETE";
  const StatusOr<std::string> json = call.services.peers.Call(
      *server, cancels ? "DELETE" : "GET", "/internal/jobs/" + job.record.id.text);
  if (cancels) RETURN_IF_ERROR(json.status());
  return Answer{json.value_or(job.ToJson())};
}

}  // namespace

std::vector<Route> JobRoutes() {
  return {
      {"listJobs", "GET", "/v1/jobs", ListJobs, Route::kRead},
      {"submitJob", "POST", "/v1/jobs", SubmitJob, Route::kWrite},
      {"upload",
       "POST",
       "/v1/uploads",
       EndUpload,
       Route::kWrite,
       0,
       {"output", "name", "options"},
       BeginUpload},
      {"getJob", "GET", "/v1/jobs/*", AnswerAnywhere, Route::kRead},
      {"cancelJob", "DELETE", "/v1/jobs/*", AnswerAnywhere, Route::kWrite},
      {"peerJob", "GET", "/internal/jobs/*", AnswerHere, Route::kPeerSecret},
      {"peerJob", "DELETE", "/internal/jobs/*", AnswerHere, Route::kPeerSecret},
  };
}

}  // namespace packseek::server
