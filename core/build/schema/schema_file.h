#pragma once

#include "build/schema/json_file.h"
#include "packseek/build_options.h"

namespace packseek {

// As ApplySchema, but it checks what the schema says too, while errors can still give its lines.
Status ApplySchemaFile(const JsonFile& file, BuildOptions& options);

// Puts in front of an error where a file has declared `field`, if one has.
Status AtDeclaration(const BuildOptions& options, const std::string& field, const Status& status);

}  // namespace packseek
