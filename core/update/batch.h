// Adding rows to a collection, and replaying the additions whose commit failed.
#pragma once

#include <functional>
#include <optional>
#include <string>
#include <vector>

#include "ingest/local_build.h"
#include "update/collection.h"

namespace packseek {

struct BatchOptions {
  static constexpr std::string_view kDefaultTenant = "default";

  BuildOptions build;
  std::string tenant{kDefaultTenant};
  uint64_t shard = 0;
  Labels labels;
  std::string key;         // As in Intent.
  std::string replace_by;  // The tenant's rows that share this field's value with a new one go.
  FileChanges aux;         // These are committed with it.

  // The first batch settles these.
  std::string time_field;
  std::optional<uint64_t> window;
};

struct Added {
  Outcome outcome;
  BuildReport report;  // Empty if its key showed at once that it was done before.
};

// `feed` gives the build its inputs.
StatusOr<Added> AddBatch(Collection& collection, const BatchOptions& options,
                         const std::function<Status(LocalBuild&)>& feed);

struct Replayed {
  Ulid fragment;
  StatusOr<Outcome> outcome;  // After an error, the letter stays.
};

StatusOr<std::vector<Replayed>> ReplayDeadLetters(Collection& collection);

// The split of each, which gc must spare.
StatusOr<std::vector<Fragment>> ListDeadLetters(Collection& collection);

}  // namespace packseek
