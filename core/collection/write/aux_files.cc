#include "collection/write/aux_files.h"

#include <algorithm>

#include "collection/write/schema_limits.h"

namespace packseek {

Status CheckAuxFiles(const FileChanges& files) {
  for (const auto& [name, content] : files) {
    if (name.empty() || name.size() > kLongestName)
      return BadRequest("the name of an aux file has 1 to ", kLongestName, " bytes");
    if (content && content->size() > kLargestAuxFile)
      return BadInput("the aux file ", Quoted(name), " has more than 1 MiB");
  }
  return OkStatus();
}

StatusOr<Outcome> ChangeAuxFiles(Collection& collection, const FileChanges& files) {
  RETURN_IF_ERROR(CheckAuxFiles(files));
  if (std::any_of(files.begin(), files.end(),
                  [](const auto& file) { return file.second.has_value(); }))
    RETURN_IF_ERROR(collection.Establish());
  return collection.Commit({"aux"}, [&](Draft& draft) {
    for (const auto& [name, content] : files) draft.next.aux.Change(name, content);
    return OkStatus();
  });
}

}  // namespace packseek
