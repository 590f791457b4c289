// The types of index that a pack can hold, and our additions to its meta entry.
#pragma once

#include <cstdint>
#include <optional>
#include <string>
#include <string_view>

#include "base/status.h"

namespace packseek {

// Milvus keeps these facts in its catalogue.
inline constexpr std::string_view kFieldMetaKey = "packseek_field";
inline constexpr std::string_view kTypeMetaKey = "packseek_type";
inline constexpr std::string_view kTokenizerMetaKey = "packseek_tokenizer";
inline constexpr std::string_view kMinGramMetaKey = "packseek_min_gram";
inline constexpr std::string_view kMaxGramMetaKey = "packseek_max_gram";

// A hybrid index is one of the first four, and notes which by this number.
enum class PackKind : uint8_t {
  kBitmap = 1,
  kSort,
  kMarisa,
  kInverted,
  kHybrid,
  kNgram,
  kText,
  kRTree
};

std::string_view Name(PackKind kind);
StatusOr<PackKind> ParsePackKind(std::string_view name);

// The name under which Milvus looks for the pack.
std::string MilvusFileName(PackKind kind);

}  // namespace packseek
