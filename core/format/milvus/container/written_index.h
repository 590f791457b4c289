#pragma once

#include <string>
#include <string_view>
#include <utility>
#include <vector>

#include <nlohmann/json.hpp>

#include "format/head/head_writer.h"

namespace packseek {

// An index as its writer leaves it, to be put in a container.
struct WrittenIndex {
  struct Entry {
    std::string name;
    Rope bytes;
    std::vector<Range> pins;  // What opening it reads.
  };

  void Add(std::string_view name, std::string bytes) { Add(name, Rope(std::move(bytes))); }
  void Add(std::string_view name, Rope bytes) {
    entries.push_back({std::string(name), std::move(bytes)});
  }

  std::vector<Entry> entries;
  nlohmann::json meta = nlohmann::json::object();
  std::vector<HeadContents::Section> sections;
  nlohmann::json info = nlohmann::json::object();  // For the head.
};

}  // namespace packseek
