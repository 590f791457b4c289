// Answers a leaf of a filter row by row, where no index can.
#pragma once

#include <memory>
#include <vector>

#include "exec/match/value_check.h"
#include "exec/segment_reader.h"

namespace packseek {

// The paths in `operand`, from left to right.
std::vector<const Operand*> PathsIn(const Operand& operand);

// Whether `field` may have values that `path` does not lead to, since their keys are nested
// otherwise.
bool MayHoldOtherPaths(const Field& field, const Operand& path);

// Whether the codes of `field` give `subject` the result that the values at `path` would.
bool CodesSuffice(const Field& field, const Operand& path, const Operand& subject);

// `inputs` has a value for each of its paths.
Value Evaluate(const Operand& operand, std::span<const Value> inputs);

// The rows of `candidates` in which `check` of `subject` gives `wanted`. `subject` must outlive it.
StatusOr<ClausePtr> EvaluateIn(ClausePtr candidates, const Operand& subject,
                               std::shared_ptr<const ValueCheck> check, bool wanted,
                               SegmentReader& segment);

}  // namespace packseek
