// Random documents, and filters from all of Milvus's language with a plain evaluator for each.
#pragma once

#include <string>
#include <string_view>
#include <vector>

#include <nlohmann/json.hpp>

#include "support/random_table.h"

namespace packseek::test {

// The fields, each of which may be null or missing:
//   n, m  integers      x  a float         s  a string   t  prose
//   a     integers in an array             g  a point or a rectangle, as WKT
//   j     an object whose members "u" and "v" hold anything
using Documents = std::vector<nlohmann::json>;

Documents MakeDocuments(Random& random, uint32_t count);

// Tests only the fields whose letters are in `fields`; "u" stands for j["u"] alone. `documents`
// must outlive the filter.
RandomFilter MakeFilter(Random& random, const Documents& documents, std::string_view fields,
                        int depth);

}  // namespace packseek::test
