// What a collection's objects are called, under its prefix.
#pragma once

#include <cstdint>
#include <string>
#include <string_view>

#include "base/status.h"
#include "collection/model/ulid.h"

namespace packseek {

// A copy of a recent manifest, and the only object that is ever replaced.
inline constexpr std::string_view kHintName = "latest";

inline constexpr std::string_view kManifestFolder = "manifests/";
inline constexpr std::string_view kFloorFolder = "floors/";

// The name of each object in these begins with a ULID.
inline constexpr std::string_view kSplitFolder = "splits/";
inline constexpr std::string_view kDeletesFolder = "deletes/";
inline constexpr std::string_view kPageFolder = "pages/";
inline constexpr std::string_view kLayerFolder = "layers/";
inline constexpr std::string_view kDeadLetterFolder = "dead-letters/";
inline constexpr std::string_view kTrialFolder = "trials/";

inline std::string NumberedName(std::string_view folder, uint64_t number) {
  const std::string digits = Cat(number);
  return Cat(folder, std::string(20 - digits.size(), '0'), digits);
}
inline std::string SplitName(const Ulid& id) { return Cat(kSplitFolder, id.text, ".split"); }
inline std::string DeletesName(const Ulid& id, const Ulid& fragment) {
  return Cat(kDeletesFolder, id.text, "-", fragment.text);
}

inline Ulid FragmentOfLog(const std::string& name) { return {name.substr(name.rfind('-') + 1)}; }

// Readers ask for these without knowing that they exist. A host never caches them, and answers for
// one that is missing with no bytes.
inline bool IsProbed(std::string_view name) {
  return name == kHintName || name.starts_with(kManifestFolder) || name.starts_with(kFloorFolder);
}

}  // namespace packseek
