// A batch that many processes build: each stages a fragment, and one publishes them all.
#pragma once

#include <string>
#include <vector>

#include "collection/write/batch.h"

namespace packseek {

struct Staged {
  ObjectRef split;  // None if the input has no rows, which in one part of many is no error.
  std::vector<FieldInfo> fields;  // One that has been only null has no type.
  BuildReport report;
};

// Builds and uploads a fragment, but commits nothing. Unless it is published, gc removes it.
StatusOr<Staged> StageFragment(Collection& collection, const BatchOptions& options,
                               const Feed& feed);

// In one commit, and in their order. `key` is as in Intent. Of calls that name the same split
// first, only one counts too.
StatusOr<Outcome> PublishFragments(Collection& collection, const std::vector<ObjectRef>& splits,
                                   const std::string& key);

}  // namespace packseek
