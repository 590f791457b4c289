#include "os/cgroup.h"

#include <algorithm>
#include <fstream>
#include <optional>
#include <vector>

#include <absl/strings/str_replace.h>
#include <absl/strings/str_split.h>

#include "types/number.h"

namespace packseek {
namespace {

using Words = std::vector<std::string>;

Words LinesOf(const std::string& path) {
  std::ifstream file(path);
  Words lines;
  for (std::string line; std::getline(file, line);) lines.push_back(line);
  return lines;
}

bool IsListed(const std::string& name, const std::string& list) {
  const Words names = absl::StrSplit(list, ',');
  return std::count(names.begin(), names.end(), name) > 0;
}

// The kernel writes these in octal, so that spaces can part a line.
std::string MountPath(const std::string& escaped) {
  return absl::StrReplaceAll(escaped,
                             {{"\\040", " "}, {"\\011", "\t"}, {"\\012", "\n"}, {"\\134", "\\"}});
}

// A file's word at `position`, as a bound. "max", -1 and version 1's 2^63 less a page all mean
// none.
uint64_t BoundIn(const std::string& path, size_t position = 0) {
  std::ifstream file(path);
  std::string word;
  for (size_t i = 0; i <= position; ++i) {
    if (!(file >> word)) return CgroupQuota::kNone;
  }
  const uint64_t bound = ParseInteger<uint64_t>(word).value_or(0);
  return bound > 0 && bound < uint64_t{1} << 62 ? bound : CgroupQuota::kNone;
}

uint64_t CoresFor(uint64_t time, uint64_t period) {
  if (time == CgroupQuota::kNone || period == CgroupQuota::kNone) return CgroupQuota::kNone;
  return (time + period - 1) / period;
}

class Cgroups {
 public:
  explicit Cgroups(const std::string& root)
      : root_(root),
        memberships_(LinesOf(root + "/proc/self/cgroup")),
        mounts_(LinesOf(root + "/proc/self/mountinfo")) {}

  // Those of the process's group and of all that can be seen above it. Version 2 has one tree for
  // all controllers, which an empty `controller` stands for.
  Words FoldersOf(const std::string& controller) const {
    const std::optional<std::string> group = GroupOf(controller);
    Words folders;
    for (size_t i = 0; group && i < mounts_.size(); ++i) {
      // ID PARENT DEVICE TOP FOLDER OPTIONS [TAG...] - TYPE SOURCE CONTROLLERS
      const Words words = absl::StrSplit(mounts_[i], ' ');
      if (words.size() < 10) continue;
      const std::string& type = words[words.size() - 3];
      if (controller.empty() ? type != "cgroup2"
                             : type != "cgroup" || !IsListed(controller, words.back()))
        continue;
      // A container sees the tree only from its own group down.
      const std::string top = words[3] == "/" ? "" : MountPath(words[3]);
      if (!(*group + "/").starts_with(top + "/") || group->starts_with(top + "/..")) continue;
      folders.push_back(root_ + MountPath(words[4]));
      const Words steps = absl::StrSplit(group->substr(top.size()), '/', absl::SkipEmpty());
      for (const std::string& step : steps) folders.push_back(folders.back() + "/" + step);
    }
    return folders;
  }

 private:
  std::optional<std::string> GroupOf(const std::string& controller) const {
    for (const std::string& line : memberships_) {
      // ID:CONTROLLERS:PATH
      const Words words = absl::StrSplit(line, absl::MaxSplits(':', 2));
      if (words.size() == 3 && IsListed(controller, words[1])) return words[2];
    }
    return std::nullopt;
  }

  const std::string root_;
  const Words memberships_;
  const Words mounts_;
};

}  // namespace

CgroupQuota CgroupQuota::Read(const std::string& root) {
  const Cgroups groups(root);
  CgroupQuota quota;
  for (const std::string& folder : groups.FoldersOf("")) {
    const std::string cpu = folder + "/cpu.max";
    quota.cores = std::min(quota.cores, CoresFor(BoundIn(cpu, 0), BoundIn(cpu, 1)));
    quota.memory =
        std::min({quota.memory, BoundIn(folder + "/memory.max"), BoundIn(folder + "/memory.high")});
  }
  for (const std::string& folder : groups.FoldersOf("cpu")) {
    quota.cores = std::min(quota.cores, CoresFor(BoundIn(folder + "/cpu.cfs_quota_us"),
                                                 BoundIn(folder + "/cpu.cfs_period_us")));
  }
  for (const std::string& folder : groups.FoldersOf("memory"))
    quota.memory = std::min(quota.memory, BoundIn(folder + "/memory.limit_in_bytes"));
  return quota;
}

}  // namespace packseek
