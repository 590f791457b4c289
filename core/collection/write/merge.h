// Making one fragment of the live rows of several, in their order.
#pragma once

#include <vector>

#include "build/local_build.h"
#include "collection/write/fragment_record.h"

namespace packseek {

// Both fill in the bytes of `merged`, and what its record says of the rows. `fields` are the
// collection's.
Status MergeFragments(Collection& collection, const std::vector<Fragment>& sources,
                      const std::vector<CollectionField>& fields, NewFragment& merged);
// Slower, but it can give fields other types, and make packs.
Status RebuildFromDocuments(Collection& collection, const std::vector<Fragment>& sources,
                            const std::vector<CollectionField>& fields, NewFragment& merged);

StatusOr<LocalBuild> StartFragmentBuild(Collection& collection, BuildOptions options);

}  // namespace packseek
