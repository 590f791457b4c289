// The fields of a split that is being built: inferred, or those of a doc mapping.
#pragma once

#include <optional>
#include <string>
#include <vector>

#include <nlohmann/json_fwd.hpp>

#include "build/schema/table.h"
#include "build/split/field_job.h"
#include "format/quickwit/doc_mapping.h"
#include "packseek/build_options.h"
#include "types/spellings.h"

namespace packseek {

// Fails for options that no input could make right. None if the fields are to be inferred.
StatusOr<std::optional<DocMapping>> CheckSplitOptions(const BuildOptions& options);

StatusOr<tantivy::Layout> ChooseLayout(const BuildOptions& options);

// By id: our two hidden fields, and then those of `table`.
StatusOr<std::vector<tantivy::FieldOptions>> InferSchema(const Table& table,
                                                         const BuildOptions& options);

// Adds to a head's `info` what its reader and its metastore record need of the mapping.
void NoteMapping(const DocMapping& mapping, const Json& config,
                 const std::vector<FieldResult>& results, nlohmann::json& info);

// Puts into a split's `info` how each field was read, by id, unless all were taken as they came.
void NoteSpellings(const std::vector<Spellings>& spellings, nlohmann::json& info);

}  // namespace packseek
