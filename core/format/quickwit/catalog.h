#pragma once

#include <cstdint>
#include <memory>
#include <string>
#include <string_view>
#include <vector>

#include "format/quickwit/conventions.h"
#include "io/bytes.h"
#include "query/request.h"

namespace packseek {

// A list of splits, and what is known of each without opening it.
class Catalog {
 public:
  struct Member {
    std::string id;
    std::string file;  // A plain file name.
    Range footer;      // It ends with the file.
    uint64_t rows = 0;
  };

  virtual ~Catalog() = default;

  // False only if no row of that member can match.
  virtual bool MayMatch(size_t member, const ParsedRequest& request) const = 0;

  std::vector<Member> members;
  std::vector<FieldInfo> fields;
  SplitSettings settings;
};

// Whether a file that starts so is the metastore.json of a Quickwit index.
inline bool IsMetastore(std::string_view start) {
  const auto has = [&](std::string_view text) {
    return start.find(text) != std::string_view::npos;
  };
  return start.starts_with('{') && !has({"\0", 1}) &&
         (has("\"index_uid\"") || has("\"index_config\""));
}

// Its members are the published splits, by id.
StatusOr<std::unique_ptr<Catalog>> ParseMetastore(std::string_view json);

}  // namespace packseek
