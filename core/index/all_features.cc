#include "base/features.h"

namespace packseek {

const Features kFeatures = {
    .packs = true,
    .encryption = true,
    .collections = true,
    .quickwit_indexes = true,
    .foreign_splits = true,
    .field_lists = true,
    .ip_columns = true,
    .expressions = true,
    .spellings = true,
    .automata = true,
    .long_lists = true,
    .analyzers = true,
    .metrics = true,
    .histograms = true,
};

}  // namespace packseek
