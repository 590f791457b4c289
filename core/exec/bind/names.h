#pragma once

#include <map>
#include <optional>
#include <string>
#include <vector>

#include "exec/segment_reader.h"
#include "query/query.h"

namespace packseek {

// Looks up the names in a request. A field that some segments of an index lack is null there; a
// name that none knows is an error, which Check gives once all parts have been asked.
class Names {
 public:
  StatusOr<std::vector<const Field*>> Find(SegmentReader& segment, const std::string& name,
                                           Place place);
  StatusOr<ClausePtr> Present(SegmentReader& segment, const std::string& name, Place place);
  StatusOr<ValueReaders> Readers(SegmentReader& segment, const std::string& name, Place place);

  // For a name that may be an object's too.
  Status Mention(SegmentReader& segment, const std::string& name, Place place);

  // Where rows are whole, only the start of a path into JSON need be known.
  Status MentionPath(SegmentReader& segment, const Operand& path);

  Status Check() const;

 private:
  Status Note(const SegmentReader& segment, const std::string& name, Place place, bool is_known);

  std::map<std::string, Status> verdicts_;
};

}  // namespace packseek
