#include "os/system.h"

#include <fstream>

#include "library/build_resources.h"
#include "native/temporary_folder.h"
#include "os/cgroup.h"
#include "os/output_file.h"
#include "support/memory_index.h"

namespace packseek::test {
namespace {

constexpr uint64_t kNoQuota = CgroupQuota::kNone;

struct CgroupTree : TemporaryFolder {
  void Write(const std::string& name, const std::string& text) const {
    std::filesystem::create_directories(FolderOf(Path(name)));
    std::ofstream(Path(name)) << text << '\n';
  }
  void CheckQuota(uint64_t cores, uint64_t memory) const {
    const CgroupQuota quota = CgroupQuota::Read(Path(""));
    CHECK(quota.cores == cores);
    CHECK(quota.memory == memory);
  }
};

TEST_CASE_METHOD(CgroupTree, "cgroup v2: the tightest quota on the way up counts", "[native]") {
  CheckQuota(kNoQuota, kNoQuota);
  Write("proc/self/cgroup", "0::/pods/one:a");
  Write("proc/self/mountinfo",
        "22 1 8:1 / / rw shared:1 - ext4 /dev/sda1 rw\n"
        "30 22 0:26 / /sys/fs/c\\040group rw,nosuid shared:4 master:2 - cgroup2 cgroup2 "
        "rw,nsdelegate");
  const std::string top = "sys/fs/c group/";
  Write(top + "pods/one:a/cpu.max", "max 100000");
  Write(top + "pods/one:a/memory.max", "max");
  Write(top + "pods/two/cpu.max", "1000 100000");
  CheckQuota(kNoQuota, kNoQuota);
  Write(top + "pods/one:a/cpu.max", "250000 50000");
  Write(top + "pods/one:a/memory.max", "8589934592");
  CheckQuota(5, 8'589'934'592);
  Write(top + "pods/cpu.max", "150000 100000");
  Write(top + "pods/memory.high", "500000000");
  CheckQuota(2, 500'000'000);
  Write(top + "cpu.max", "1000 100000");
  CheckQuota(1, 500'000'000);

  // In a namespace of its own, and then moved out of that.
  Write("proc/self/cgroup", "0::/");
  CheckQuota(1, kNoQuota);
  Write("proc/self/cgroup", "0::/../elsewhere");
  CheckQuota(kNoQuota, kNoQuota);
}

TEST_CASE_METHOD(CgroupTree, "cgroup v1: each controller has a tree of its own", "[native]") {
  // A container has only its own group mounted.
  const bool is_container = GENERATE(false, true);
  const std::string top = is_container ? "/docker/abc" : "/";
  const std::string group = is_container ? "/" : "/docker/abc/";
  Write("proc/self/cgroup", "5:cpuset:/\n4:cpu,cpuacct:/docker/abc\n3:memory:/docker/abc\n0::/");
  Write("proc/self/mountinfo",
        Cat("30 22 0:26 / /cg/cpuset rw - cgroup cgroup rw,cpuset\n", "31 22 0:27 ", top,
            " /cg/cpu,cpuacct rw - cgroup cgroup rw,cpu,cpuacct\n", "32 22 0:28 ", top,
            " /cg/memory rw - cgroup cgroup rw,memory\n",
            "33 22 0:28 /docker/ab /cg/other rw - cgroup cgroup rw,memory\n",
            "34 22 0:29 / /cg/unified rw - cgroup2 cgroup2 rw"));
  Write("cg/other/memory.limit_in_bytes", "1");
  Write("cg/cpu,cpuacct" + group + "cpu.cfs_period_us", "100000");
  Write("cg/cpu,cpuacct" + group + "cpu.cfs_quota_us", "-1");
  Write("cg/memory" + group + "memory.limit_in_bytes", "9223372036854771712");
  CheckQuota(kNoQuota, kNoQuota);
  Write("cg/cpu,cpuacct" + group + "cpu.cfs_quota_us", "300000");
  Write("cg/memory" + group + "memory.limit_in_bytes", "268435456");
  CheckQuota(3, 268'435'456);

  for (const char* nonsense : {"", "0", "soon", "99999999999999999999999"}) {
    Write("cg/cpu,cpuacct" + group + "cpu.cfs_period_us", nonsense);
    CheckQuota(kNoQuota, 268'435'456);
  }
}

TEST_CASE("the default memory follows the quota, and a chosen one does not", "[native]") {
  struct Bounded : System {
    explicit Bounded(uint64_t bytes) : bytes(bytes) {}
    uint64_t MemoryLimit() const override { return bytes; }
    uint64_t bytes;
  };
  CHECK(BuildResources::MemoryFor({}, 1, Bounded(kNoQuota)) == 1'000'000'000);
  CHECK(BuildResources::MemoryFor({}, 1, Bounded(600'000'000)) == 300'000'000);
  CHECK(BuildResources::MemoryFor({}, 4, Bounded(4'000'000'000)) == 500'000'000);
  CHECK(BuildResources::MemoryFor({}, 4, Bounded(100'000'000)) == 64'000'000);
  CHECK(BuildResources::MemoryFor({.memory = 550'000'000}, 4, Bounded(600'000'000)) == 550'000'000);
}

TEST_CASE_METHOD(TemporaryFolder, "a file appears whole or not at all, and once", "[native]") {
  const auto write = [&](std::string_view bytes) {
    OutputFile file = Ok(OutputFile::Create(Path("f")));
    REQUIRE(file.WriteAt(0, bytes).ok());
    return file;
  };
  {
    const OutputFile abandoned = write("none");
    // This also shows that PACKSEEK_SYSTEM has taken effect.
    const char* system = std::getenv("PACKSEEK_SYSTEM");
    if (system != nullptr && std::string_view(system) == "posix") CHECK(Names().size() == 1);
    CHECK_FALSE(Names().contains("f"));
  }
  CHECK(Names().empty());
  CHECK(write("first").CommitIfAbsent().ok());
  CHECK(absl::IsAlreadyExists(write("second").CommitIfAbsent()));
  CHECK(Ok(ReadWholeFile(Path("f"))) == "first");
  CHECK(write("third").Commit().ok());
  CHECK(Ok(ReadWholeFile(Path("f"))) == "third");
  CHECK(Names() == std::set<std::string>{"f"});
}

}  // namespace
}  // namespace packseek::test
