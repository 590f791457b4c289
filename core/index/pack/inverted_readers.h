// The inverted indexes whose terms are searched as a split's are: those of text, and of JSON.
#pragma once

#include <memory>
#include <string>

#include "format/milvus/pack_index.h"
#include "format/milvus/value_type.h"

namespace packseek {

// `tokenizer` is for text.
Task<std::unique_ptr<PackIndex>> OpenInverted(Container& pack, ValueType type,
                                              std::string tokenizer);

}  // namespace packseek
