#pragma once

#include <string>

#include "library/build_resources.h"
#include "server/job_store.h"
#include "server/names.h"

namespace packseek::server {

// Does what a job asks, within the prefixes that the server allows. For any number of threads.
class JobBuilder {
 public:
  static constexpr std::string_view kFolder = "files/";

  // `settings` must outlive it.
  static StatusOr<JobBuilder> For(const Settings& settings);

  // All that can be told without reading the inputs.
  Status Check(const JobRecord& job, bool is_upload) const;
  // Under the store; empty if the output is elsewhere.
  static std::string PathOf(const JobRecord& job);
  StatusOr<std::string> Destination(const JobRecord& job) const;

  // Returns the report, as JSON.
  StatusOr<std::string> Build(const JobRecord& job, const JobStore& store,
                              BuildResources& resources, const Progress& progress) const;

 private:
  JobBuilder(const Settings& settings, AllowedPrefixes inputs, AllowedPrefixes outputs)
      : settings_(settings), inputs_(std::move(inputs)), outputs_(std::move(outputs)) {}

  StatusOr<std::vector<std::string>> AdmitInputs(std::vector<std::string> inputs) const;
  AccessOptions Within(const AllowedPrefixes& prefixes) const;

  const Settings& settings_;
  AllowedPrefixes inputs_;
  AllowedPrefixes outputs_;
};

}  // namespace packseek::server
