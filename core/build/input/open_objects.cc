#include "build/input/open_objects.h"

#include <algorithm>
#include <map>

#include "format/quickwit/key_paths.h"
#include "types/field.h"

namespace packseek {

std::string FindOpenObject(const std::vector<FlatName>& fields) {
  constexpr size_t kFewestKeys = 32;
  constexpr size_t kDeepestObject = 8;
  // For each object, how many fields each of its keys leads to.
  std::map<std::string, std::map<std::string, size_t>> objects;
  for (const FlatName& field : fields) {
    const bool has_key_path = !field.key_path.empty() && field.key_path != kVariousKeyPaths;
    const std::vector<std::string> keys = SplitPath(has_key_path ? field.key_path : field.name);
    std::string path = keys[0];
    for (size_t i = 1; i < keys.size() && i <= kDeepestObject; ++i) {
      ++objects[path][keys[i]];
      (path += '.') += keys[i];
    }
  }

  std::string best;
  size_t best_count = 0;
  for (const auto& [path, keys] : objects) {
    size_t count = 0;
    size_t largest = 0;
    for (const auto& key : keys) {
      count += key.second;
      largest = std::max(largest, key.second);
    }
    // Without its largest member, an object gets no credit for an open one inside it.
    if (keys.size() < kFewestKeys || count - largest <= best_count) continue;
    best = path;
    best_count = count - largest;
  }
  return best;
}

}  // namespace packseek
