#pragma once

#include <map>
#include <optional>
#include <string>
#include <vector>

#include "plan/target.h"
#include "query/query.h"

namespace packseek {

// Looks up the names in a request. A field that some parts of an index lack is null there; a name
// that none knows is an error, which Check gives once all parts have been asked.
class Names {
 public:
  StatusOr<std::vector<const Field*>> Find(Target& target, const std::string& name, Place place);
  StatusOr<ClausePtr> Present(Target& target, const std::string& name, Place place);
  StatusOr<ValueReaders> Readers(Target& target, const std::string& name, Place place);

  // For a name that may be an object's too.
  Status Mention(Target& target, const std::string& name, Place place);

  // Where rows are whole, only the start of a path into JSON need be known.
  Status MentionPath(Target& target, const Operand& path);

  Status Check() const;

 private:
  Status Note(const Target& target, const std::string& name, Place place, bool is_known);

  std::map<std::string, Status> verdicts_;
};

}  // namespace packseek
