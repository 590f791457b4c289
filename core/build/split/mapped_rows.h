#pragma once

#include "build/part_job.h"

namespace packseek {

// Sends each member of each row where the job's doc mapping says. The batch has the rows whole.
StatusOr<PartResult> MapRows(const RowBatch& batch, const PartJob& job);

}  // namespace packseek
