#include "format/milvus/pack_kind.h"

#include <algorithm>
#include <array>

#include "base/json.h"

namespace packseek {
namespace {

constexpr std::array<std::string_view, 8> kKindNames = {"bitmap", "sort",  "marisa", "inverted",
                                                        "hybrid", "ngram", "text",   "rtree"};

}  // namespace

std::string_view Name(PackKind kind) { return kKindNames[static_cast<size_t>(kind) - 1]; }

StatusOr<PackKind> ParsePackKind(std::string_view name) {
  const auto* known = std::find(kKindNames.begin(), kKindNames.end(), name);
  if (known != kKindNames.end()) return static_cast<PackKind>(known - kKindNames.begin() + 1);
  return BadRequest("the index ", Quoted(name), " is not supported; use sort, bitmap, marisa, ",
                    "inverted, hybrid, ngram, text or rtree");
}

std::string MilvusFileName(PackKind kind) {
  if (kind == PackKind::kText) kind = PackKind::kInverted;
  return Cat("milvus_packed_", kind == PackKind::kSort ? "stlsort" : Name(kind), "_index.v3");
}

}  // namespace packseek
