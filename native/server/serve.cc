#include "server/serve.h"

#include <sys/resource.h>
#include <unistd.h>

#include <csignal>
#include <filesystem>
#include <iostream>

#include "os/output_file.h"
#include "os/system.h"
#include "server/api.h"
#include "server/log.h"
#include "server/repeater.h"
#include "server/upkeep.h"
#include "storage/location.h"

namespace packseek::server {
namespace {

// Where a build, and then where an installation, puts it.
std::string FindExplorer() {
  std::error_code none;
  const auto folder = std::filesystem::path(System::Current().ProgramPath()).parent_path();
  if (folder.empty()) return "";
  for (const char* place : {"site", "../share/packseek"}) {
    if (std::filesystem::exists(folder / place / "dist/browser.js", none)) return folder / place;
  }
  return "";
}

Status Complete(Settings& settings) {
  if (IsHttp(settings.store) || settings.store.empty())
    return BadRequest("--store is a folder or an s3:// prefix");
  if (!IsRemote(settings.store)) {
    RETURN_IF_ERROR(CheckIsPath(settings.store));
    RETURN_IF_ERROR(MakeFolder(settings.store));
  }
  settings.store = AsFolder(settings.store);
  if (settings.explorer.empty()) settings.explorer = FindExplorer();
  while (settings.advertised_url.ends_with('/')) settings.advertised_url.pop_back();
  if (!settings.advertised_url.empty() && !IsHttp(settings.advertised_url))
    return BadRequest("--advertise is like http://10.0.0.5:7380");
  if (settings.client_timeout == 0 || settings.peer_timeout == 0)
    return BadRequest("a timeout cannot be 0");
  if (std::min({settings.most_connections, settings.most_searches, settings.job_threads,
                settings.most_jobs, settings.replicas}) == 0)
    return BadRequest(
        "--max-connections, --max-searches, --jobs, --queue and --replicas must be at least 1");
  if (settings.lease < 2000) return BadRequest("etcd grants no --lease under 2s");
  constexpr uint64_t kMerges = 1;
  settings.resources.memory = BuildResources::MemoryFor(
      settings.resources, settings.job_threads + Ingester::kMostBuilds + kMerges);
  return BuildResources::Check(settings.resources);
}

// Threads inherit the mask, so that only sigwait sees these.
sigset_t BlockStopSignals() {
  sigset_t signals;
  sigemptyset(&signals);
  for (const int number : {SIGINT, SIGTERM}) sigaddset(&signals, number);
  pthread_sigmask(SIG_BLOCK, &signals, nullptr);
  std::signal(SIGPIPE, SIG_IGN);
  return signals;
}

void AllowManyFiles() {
  rlimit limit = {};
  if (getrlimit(RLIMIT_NOFILE, &limit) != 0) return;
  // Some systems report no bound, and yet refuse a high one.
  const rlim_t had = limit.rlim_cur;
  limit.rlim_cur = limit.rlim_max;
  while (limit.rlim_cur > had && setrlimit(RLIMIT_NOFILE, &limit) != 0) limit.rlim_cur /= 2;
}

// All that was acknowledged is in the store, so an end at any moment loses nothing.
void EndSoonOrAtNextSignal(const sigset_t& signals) {
  constexpr unsigned kLongestStopInSeconds = 30;
  for (const int number : {SIGINT, SIGTERM}) std::signal(number, SIG_DFL);
  pthread_sigmask(SIG_UNBLOCK, &signals, nullptr);
  alarm(kLongestStopInSeconds);
}

// Logs only a change, since etcd may be down for long.
void StayMember(Membership& membership) {
  const Membership::View before = membership.view();
  const Status status = membership.Refresh();
  const size_t members = membership.view().members.size();
  if (status.ok() != before.etcd.ok() || members != before.members.size())
    Log(Event("membership", status).Number("members", members));
}

void TendJobs(Jobs& jobs, const Membership& membership) {
  Status status = jobs.Adopt();
  if (membership.owns_upkeep()) status.Update(jobs.RemoveOld());
  if (!status.ok()) Log(Event("jobs", status));
}

}  // namespace

Status Serve(Settings settings) {
  const sigset_t signals = BlockStopSignals();
  AllowManyFiles();
  ASSIGN_OR_RETURN(const Tokens tokens, Tokens::Load(settings.tokens_file));
  ASSIGN_OR_RETURN(const Origins origins, Origins::Of(settings.allowed_origins, !tokens.empty()));
  ASSIGN_OR_RETURN(Listener listener,
                   Listener::Open(settings.host, settings.port, !tokens.empty()));
  RETURN_IF_ERROR(Complete(settings));
  if (!settings.etcd.empty() && settings.advertised_url.empty() && listener.is_on_every_address)
    return BadRequest("--advertise must say at which URL the other servers reach this one");
  ASSIGN_OR_RETURN(JobBuilder builder, JobBuilder::For(settings));
  ASSIGN_OR_RETURN(JobStore job_store, JobStore::Open(settings));
  RETURN_IF_ERROR(InFile(settings.store, job_store.ListOpen().status()));

  const std::string url = listener.url;
  const std::unique_ptr<Etcd> etcd =
      settings.etcd.empty() ? nullptr : std::make_unique<Etcd>(settings.etcd);
  Membership membership(etcd.get(), settings.store,
                        settings.advertised_url.empty() ? url : settings.advertised_url,
                        settings.lease / 1000);
  Meters meters;
  Peers peers(settings.peer_timeout);
  Collections collections(settings, etcd.get());
  Searches searches(settings, membership, peers, meters);
  Ingester ingester(settings, meters);
  Upkeep upkeep(settings, collections, membership, meters);
  Jobs jobs(settings, std::move(job_store), std::move(builder), membership, meters);
  Services services = {settings, tokens,      origins,  membership, meters,
                       peers,    collections, searches, ingester,   jobs};
  ASSIGN_OR_RETURN(const std::unique_ptr<HttpServer> http,
                   HttpServer::Start(std::move(listener), settings, [&](Incoming request) {
                     return Receive(services, std::move(request));
                   }));

  StayMember(membership);
  TendJobs(jobs, membership);
  const Repeater staying(settings.lease / 4, [&] { StayMember(membership); });
  const bool has_upkeep = settings.upkeep_interval > 0;
  const uint64_t interval = has_upkeep ? settings.upkeep_interval : Settings().upkeep_interval;
  const Repeater tending_jobs(interval, [&] { TendJobs(jobs, membership); });
  const Repeater tending_collections(interval, [&] {
    if (has_upkeep) upkeep.Run();
    System::Current().ReturnFreeMemory();
  });
  Log(Event("start")
          .String("url", url)
          .String("store", DisplayName(settings.store))
          .Number("cores", ThreadPool::For(Priority::kLow).workers())
          .Number("memory", settings.resources.memory));
  std::cout << url << std::endl;

  int number = 0;
  sigwait(&signals, &number);
  EndSoonOrAtNextSignal(signals);
  Log(Event("stop"));
  ingester.Hurry();
  upkeep.Stop();
  membership.Leave();
  return OkStatus();
}

}  // namespace packseek::server
