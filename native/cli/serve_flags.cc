#include "cli/flags.h"
#include "server/serve.h"

namespace packseek::cli {
namespace {

// Puts the flags that `add` makes under one heading of the help.
void AddGroup(CLI::App& command, const std::string& heading, const std::function<void()>& add) {
  const std::string usual = command.option_defaults()->get_group();
  command.option_defaults()->group(heading);
  add();
  command.option_defaults()->group(usual);
}

void AddGuardFlags(CLI::App& command, server::Settings& settings) {
  command
      .add_option("--tokens", settings.tokens_file,
                  "JSON of tokens, their scopes, and the tenants' limits")
      ->type_name("FILE");
  AddList(command, "--allow-address", settings.allowed_addresses, "CIDR",
          "Take connections only from here");
  AddList(command, "--allow-origin", settings.allowed_origins, "ORIGIN",
          "Let pages from here read, besides those on loopback; * for any");
  AddList(command, "--allow-input", settings.allowed_inputs, "PREFIX",
          "Let jobs read under this folder or URL");
  AddList(command, "--allow-output", settings.allowed_outputs, "PREFIX",
          "Let jobs write under this, besides the store");
  AddSize(command, "--max-body", settings.largest_body, "Of a request, unpacked; 64MB by default");
  AddSize(command, "--max-upload", settings.largest_upload, "Of a job's input; 10GB by default");
  AddCount(command, "--max-connections", settings.most_connections, "512 by default");
  AddCount(command, "--max-searches", settings.most_searches, "At once; 128 by default");
  AddDuration(command, "--search-timeout", settings.search_timeout,
              "Of a search without timeoutMs; 30s by default, 0 for none");
  AddSize(command, "--search-memory", settings.search_memory,
          "The most that one search may take; 1GB by default, 0 for no bound");
  AddDuration(command, "--client-timeout", settings.client_timeout,
              "How far a client may fall behind 8 KiB/s; 30s by default");
}

void AddWorkFlags(CLI::App& command, server::Settings& settings) {
  AddSize(command, "--memory-cache", settings.memory_cache,
          "For what searches have read, of all collections; 256MiB by default");
  AddDuration(command, "--group-interval", settings.group_interval,
              "Between commits of small batches; 1s by default");
  AddSize(command, "--group-size", settings.group_bytes,
          "So much is committed without waiting; 16MB by default");
  AddCount(command, "--jobs", settings.job_threads, "How many build at once; 1 by default");
  AddCount(command, "--queue", settings.most_jobs, "How many may be open; 16 by default");
  AddResourceFlags(command, settings.resources);
  AddDuration(command, "--upkeep", settings.upkeep_interval,
              "Between rounds of compaction and the like; 30s by default, 0 for none");
  AddGarbageFlags(command, settings.garbage);
}

void AddClusterFlags(CLI::App& command, server::Settings& settings) {
  CLI::Option* etcd =
      AddEtcdFlag(command, settings.etcd, "Join the other servers of the store through this etcd");
  command
      .add_flag("--etcd-heads", settings.has_heads_in_etcd,
                "Keep new collections' heads there, for a store without conditional PUT")
      ->needs(etcd);
  command.add_option("--advertise", settings.advertised_url, "Where the others reach this server")
      ->type_name("URL")
      ->needs(etcd);
  AddCount(command, "--replicas", settings.replicas,
           "How many servers keep each fragment warm; 2 by default");
  AddDuration(command, "--lease", settings.lease,
              "How long a dead server stays a member; 6s by default");
  AddDuration(command, "--peer-timeout", settings.peer_timeout,
              "After which a server's share goes to the next; 5s by default");
}

}  // namespace

void AddServe(CLI::App& app, Arguments& arguments) {
  server::Settings& settings = arguments.server;
  CLI::App& command = *app.add_subcommand("serve", "Build, ingest and search over HTTP");
  command
      .add_option("--store", settings.store, "A folder or an s3:// prefix, for all that it keeps")
      ->required();
  command.add_option("--host", settings.host,
                     "127.0.0.1 by default; any but loopback needs tokens");
  command.add_option("--port", settings.port, "7380 by default; 0 for any that is free");
  command
      .add_option("--explorer", settings.explorer,
                  "The folder with explorer/ and dist/, if it is not found")
      ->check(CLI::ExistingDirectory);
  command.add_flag("!--quiet", settings.logs_requests,
                   "Log no request but those that the server fails");
  AddGroup(command, "Guards", [&] { AddGuardFlags(command, settings); });
  AddGroup(command, "Work", [&] { AddWorkFlags(command, settings); });
  AddGroup(command, "Cluster", [&] { AddClusterFlags(command, settings); });
  Does(command, arguments, [&](const AccessOptions& access) {
    settings.access = access;
    return server::Serve(settings);
  });
}

}  // namespace packseek::cli
