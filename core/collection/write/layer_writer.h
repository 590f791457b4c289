#pragma once

#include "collection/write/collection.h"

namespace packseek {

// `map` is one of `manifest`'s.

// Once its recent changes are too many for a manifest, moves them to a layer. Each layer is over
// twice the size of the next, so a byte is rewritten only as often as the map has doubled.
Status Settle(Collection& collection, const Manifest& manifest, FileMap& map);

// Leaves just an image.
Status Fold(Collection& collection, const Manifest& manifest, FileMap& map);

}  // namespace packseek
