// Runs are lists of blocks with ascending keys, each from some of a field's rows.
#pragma once

#include <span>
#include <vector>

#include "io/spill/rope.h"
#include "types/inverted_field.h"

namespace packseek {

using SortedRun = std::vector<Stashed<KeyBlock>>;

// Into blocks so small that a merge can hold one of each of very many runs.
SortedRun CutIntoRun(const KeyBlock& whole, Scratch& scratch);

// Fills in the blocks and the counts of `field`. `runs` come in the order of their rows. Unless
// `ranks` is null, it gets an array for each run: the u32 rank of each of its keys among all.
void MergeRuns(std::vector<SortedRun> runs, InvertedField& field, std::vector<Rope>* ranks);

}  // namespace packseek
