#pragma once

#include <array>
#include <cstdint>
#include <string>
#include <vector>

#include <nlohmann/json.hpp>

#include "format/head/head.h"
#include "io/spill/rope.h"

namespace packseek {

// Tells one build from every other. Hosts choose it at random.
using Identity = std::array<char, 16>;

// The part of an identity that checksums start from.
uint32_t Fingerprint(const Identity& identity);

// Everything that goes into a head. Ranges count from the start of the body, which follows it.
struct HeadContents {
  struct Section {
    std::string name;
    std::string bytes;
  };

  uint32_t fingerprint = 0;
  std::vector<Entry> entries;
  nlohmann::json info = nlohmann::json::object();
  std::vector<Range> pins;        // Bytes of the body that the head repeats.
  std::vector<Section> sections;  // The smallest are placed first.
  Section last_section;           // If named, placed after those, as it is needed last.
  uint64_t checked_size = 0;      // How much of the body has page checksums.
};

// Returns the head, still to be sealed: its size is now known, and so all offsets in the file.
std::string WriteHead(const HeadContents& contents, const Rope& body);
void SealHead(std::string& head, uint64_t body_offset, uint64_t file_size);

}  // namespace packseek
