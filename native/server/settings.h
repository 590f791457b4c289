#pragma once

#include <cstdint>
#include <string>
#include <vector>

#include "collection/maintain/garbage.h"
#include "packseek/access.h"
#include "packseek/build_options.h"

namespace packseek::server {

// What the flags of `packseek serve` say. Times are in milliseconds.
struct Settings {
  std::string store;  // It ends with a slash once the server has started.
  AccessOptions access;
  BuildOptions resources;  // Only the memory and the folder, for each build or merge.
  std::string explorer;

  std::string host = "127.0.0.1";
  uint16_t port = 7380;
  std::string tokens_file;
  std::vector<std::string> allowed_addresses;
  std::vector<std::string> allowed_origins;
  std::vector<std::string> allowed_inputs;
  std::vector<std::string> allowed_outputs;
  bool logs_requests = true;

  uint64_t most_connections = 512;
  uint64_t client_timeout = 30'000;
  uint64_t most_searches = 128;
  uint64_t search_timeout = 30'000;        // 0 for none.
  uint64_t search_memory = 1'000'000'000;  // For each; 0 for no bound.
  uint64_t memory_cache = 256 << 20;
  uint64_t largest_body = 64'000'000;
  uint64_t largest_upload = 10'000'000'000;

  uint64_t group_interval = 1000;
  uint64_t group_bytes = 16'000'000;

  uint64_t job_threads = 1;
  uint64_t most_jobs = 16;  // Waiting or running.

  uint64_t upkeep_interval = 30'000;  // 0 for none.
  GarbageOptions garbage;

  std::vector<std::string> etcd;
  bool has_heads_in_etcd = false;
  std::string advertised_url;
  uint64_t replicas = 2;
  uint64_t lease = 6000;
  uint64_t peer_timeout = 5000;
};

}  // namespace packseek::server
