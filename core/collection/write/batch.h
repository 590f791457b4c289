// Adding rows to a collection, and replaying the additions whose commit failed.
#pragma once

#include <functional>
#include <optional>
#include <string>
#include <vector>

#include "build/local_build.h"
#include "collection/write/collection.h"

namespace packseek {

// One of the requests whose rows make up a batch. Its receipt is a LogEntry whose key is `digest`.
struct BatchPart {
  std::string key;
  std::string digest;  // Of its content, by which a retry differs from a misused key.
  uint64_t rows = 0;
};
PACKSEEK_FORMAT_1(BatchPart, it.key, it.digest, it.rows)

template <typename Visitor>
void VisitTags(BatchPart& part, Visitor& visit) {
  visit(1, part.key);
  visit(2, part.digest);
  visit(3, part.rows);
}

struct BatchOptions {
  static constexpr std::string_view kDefaultTenant = "default";

  BuildOptions build;
  std::string tenant{kDefaultTenant};
  uint64_t shard = 0;
  Labels labels;
  std::string key;         // As in Intent.
  std::string replace_by;  // The tenant's rows that share this field's value with a new one go.
  FileChanges aux;         // These are committed with it.

  // If one of these has been committed before, the whole batch is needless.
  std::vector<BatchPart> parts;

  // The first batch settles these.
  std::string time_field;
  std::optional<uint64_t> window;

  // It comes from the tenant itself, and so may change nothing that others depend on.
  bool is_confined = false;
};

struct Added {
  Outcome outcome;
  BuildReport report;  // Empty if its key showed at once that it was done before.
};

StatusOr<Added> AddBatch(Collection& collection, const BatchOptions& options, const Feed& feed);

// For each, its receipt if it has one.
StatusOr<std::vector<std::optional<LogEntry>>> FindReceipts(Collection& collection,
                                                            const Manifest& manifest,
                                                            const std::vector<BatchPart>& parts);

struct Replayed {
  Ulid fragment;
  StatusOr<Outcome> outcome;  // After an error, the letter stays.
};

StatusOr<std::vector<Replayed>> ReplayDeadLetters(Collection& collection);

// The split of each, which gc must spare.
StatusOr<std::vector<Fragment>> ListDeadLetters(Collection& collection);

}  // namespace packseek
