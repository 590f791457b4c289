// Builds example.split, and searches it there or at the URL that serves it.
// Usage: example INPUT.ndjson WORDS [URL]

#include <packseek/build.h>
#include <packseek/index.h>

#include <iostream>

static absl::Status BuildAndSearch(const char* input, const char* words, const char* target) {
  const auto report = packseek::Build({input}, "example.split");
  if (!report.ok()) return report.status();
  const auto index = packseek::Index::Open(target);
  if (!index.ok()) return index.status();
  const auto result = (*index)->Search({.text = words});
  if (!result.ok()) return result.status();
  for (const packseek::Hit& hit : result->hits) std::cout << hit.doc << '\n';
  return absl::OkStatus();
}

int main(int argc, char** argv) {
  if (argc != 3 && argc != 4) return 2;
  const absl::Status status =
      BuildAndSearch(argv[1], argv[2], argc == 4 ? argv[3] : "example.split");
  if (!status.ok()) std::cerr << status.message() << '\n';
  return status.ok() ? 0 : 1;
}
