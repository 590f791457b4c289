#pragma once

#include <string>
#include <string_view>

#include "base/status.h"

namespace packseek {

// The bytes that Milvus wrapped in a Parquet file: its one column has an 8-bit integer for each, or
// one string of all. Reading just that takes far less than Parquet's library would add.
StatusOr<std::string> UnwrapParquetBytes(std::string_view file);

}  // namespace packseek
