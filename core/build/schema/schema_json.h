#pragma once

#include <string_view>

#include "base/json_object.h"
#include "packseek/build_options.h"

namespace packseek {

// Takes {"fields": {"zip": "keyword", "body": {"type": "text", "tokenizer": "en_stem"}}}, or a
// Quickwit index config or doc mapping. Fields that `options` already name stay as they are.
Status ApplySchema(std::string_view json, BuildOptions& options);

// In that form, laid out for editing.
std::string WriteSchema(const std::vector<FieldInfo>& fields);

// Short of its size, for the caller to add to.
JsonObject ReportAsObject(const BuildReport& report);

}  // namespace packseek
