#include "library/build_resources.h"

#include <algorithm>
#include <filesystem>

#include "os/output_file.h"
#include "storage/location.h"

namespace packseek {
namespace {

constexpr uint64_t kLeastMemory = 64'000'000;
// The program itself, and then the piece of input that each thread is working on.
constexpr uint64_t kFixedMemory = 24'000'000;
constexpr uint64_t kMemoryPerThread = 48'000'000;

std::string SpillFolder(const BuildOptions& options, std::string destination) {
  if (!options.temp_dir.empty()) return options.temp_dir;
  std::error_code unusable;
  if (!IsRemote(destination)) {
    // The nearest that exists, as a collection's own may not yet.
    while (!std::filesystem::is_directory(destination, unusable) &&
           destination != FolderOf(destination))
      destination = FolderOf(destination);
    return destination;
  }
  const std::filesystem::path folder = std::filesystem::temp_directory_path(unusable);
  return unusable ? "." : folder.string();
}

}  // namespace

Status BuildResources::Check(const BuildOptions& options) {
  if (options.memory < kLeastMemory) return BadRequest("`memory` must be at least 64MB");
  std::error_code ignored;
  if (options.temp_dir.empty() || std::filesystem::is_directory(options.temp_dir, ignored))
    return OkStatus();
  return BadRequest(options.temp_dir, ": this is not a folder");
}

uint64_t BuildResources::MemoryFor(const BuildOptions& options, uint64_t builds,
                                   const System& system) {
  if (options.memory != BuildOptions().memory) return options.memory;
  return std::clamp(system.MemoryLimit() / 2 / builds, kLeastMemory, options.memory);
}

BuildResources::BuildResources(const BuildOptions& options, const std::string& destination,
                               const AccessOptions& access, const Progress& progress)
    : workers(Priority::kLow, progress, MemoryFor(options) / kMemoryPerThread),
      scratch(MemoryFor(options) - kFixedMemory, SpillFolder(options, destination),
              access.keys != nullptr) {}

}  // namespace packseek
