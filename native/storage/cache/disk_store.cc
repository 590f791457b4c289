#include <algorithm>
#include <atomic>
#include <filesystem>
#include <vector>

#include "base/codec/coding.h"
#include "base/codec/crc.h"
#include "os/output_file.h"
#include "storage/cache/range_store.h"
#include "types/number.h"

namespace packseek {
namespace {

namespace fs = std::filesystem;

// It holds the version of the layout, and nothing outside it is ever deleted.
constexpr std::string_view kSubfolder = "packseek-v1";

// Another process may delete anything at any time, so errors just end a listing.
std::vector<fs::path> List(const fs::path& folder) {
  std::vector<fs::path> paths;
  std::error_code error;
  for (fs::directory_iterator it(folder, error), end; !error && it != end; it.increment(error))
    paths.push_back(it->path());
  return paths;
}

// A range is the file FILE/BEGIN-END: its bytes, and the CRC-32C of that name and those bytes.
class DiskStore : public RangeStore {
 public:
  DiskStore(const std::string& folder, uint64_t capacity)
      : root_(fs::path(folder) / kSubfolder), capacity_(capacity) {}
  ~DiskStore() override {
    if (untrimmed_ > 0) Trim();
  }

  std::optional<std::string> Get(const std::string& file, Range range) override {
    if (std::optional<std::string> exact = Read(file, range)) return exact;
    for (const fs::path& path : List(root_ / file)) {
      const std::string name = path.filename();
      const size_t dash = name.find('-');
      const Range kept = {ParseInteger<uint64_t>(name.substr(0, dash)).value_or(0),
                          ParseInteger<uint64_t>(name.substr(dash + 1)).value_or(0)};
      if (!kept.Contains(range)) continue;
      if (const std::optional<std::string> bytes = Read(file, kept))
        return bytes->substr(range.begin - kept.begin, range.size());
    }
    return std::nullopt;
  }

  void Put(const std::string& file, Range range, std::string_view bytes) override {
    if (bytes.size() > capacity_ / 2) return;
    std::error_code ignored;
    fs::create_directories(root_ / file, ignored);
    fs::permissions(root_, fs::perms::owner_all,
                    ignored);  // What it holds may have needed credentials.
    const std::string name = NameOf(file, range);
    std::string contents(bytes);
    PutU32(contents, Crc32c(bytes, Crc32c(name)));
    StatusOr<OutputFile> output = OutputFile::Create(root_ / name);
    if (output.ok() && output->WriteAt(0, contents).ok()) output->Publish().IgnoreError();
    // Trimming lists everything, so it waits for a good part to have been added.
    if ((untrimmed_ += contents.size()) > capacity_ / 16) Trim();
  }

  void Remove(const std::string& file) override {
    std::error_code ignored;
    fs::remove_all(root_ / file, ignored);
  }

 private:
  static std::string NameOf(const std::string& file, Range range) {
    return Cat(file, "/", range.begin, "-", range.end);
  }

  std::optional<std::string> Read(const std::string& file, Range range) const {
    const std::string name = NameOf(file, range);
    std::string bytes = ReadWholeFile(root_ / name).value_or("");
    if (bytes.size() != range.size() + 4) return std::nullopt;
    const auto crc = Load<uint32_t>(&bytes[range.size()]);
    bytes.resize(range.size());
    if (Crc32c(bytes, Crc32c(name)) != crc) return std::nullopt;
    std::error_code ignored;
    fs::last_write_time(root_ / name, fs::file_time_type::clock::now(), ignored);
    return bytes;
  }

  // Keeps the most recently used.
  void Trim() {
    untrimmed_ = 0;
    std::error_code error;
    std::vector<std::pair<fs::file_time_type, fs::path>> by_time;
    for (const fs::path& folder : List(root_)) {
      for (const fs::path& path : List(folder))
        by_time.emplace_back(fs::last_write_time(path, error), path);
    }
    std::sort(by_time.rbegin(), by_time.rend());
    uint64_t total = 0;
    for (const auto& [time, path] : by_time) {
      const uint64_t size = fs::file_size(path, error);
      if (error || (total += size) <= capacity_) continue;
      fs::remove(path, error);
      fs::remove(path.parent_path(), error);  // Only if that emptied it.
    }
  }

  const fs::path root_;
  const uint64_t capacity_;
  std::atomic<uint64_t> untrimmed_ = 0;
};

}  // namespace

std::shared_ptr<RangeStore> NewDiskStore(const std::string& folder, uint64_t capacity) {
  return std::make_shared<DiskStore>(folder, capacity);
}

}  // namespace packseek
