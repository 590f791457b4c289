#pragma once

#include <map>
#include <memory>
#include <string>
#include <string_view>
#include <utility>
#include <vector>

#include "build/input/input_reader.h"
#include "build/input/ndjson.h"

namespace packseek {

// Cuts inputs, given in pieces of any size, into chunks of NDJSON that can be parsed side by side.
// The chunks do not depend on the pieces.
class Chunker final : private RowSink {
 public:
  // What reading the inputs showed, besides their rows.
  struct Findings {
    std::string last_name;
    std::vector<std::string> last_header;  // Of CSV.
    bool has_geojson = false;
    bool has_lines = false;
    bool has_placed_rows = false;  // GeoJSON, a wrapper or the option said where they are.
    std::vector<std::string> notes;
  };

  // `whole_objects` is as in Lines.
  Chunker(BuildOptions options, std::vector<std::string> whole_objects)
      : options_(std::move(options)), whole_objects_(std::move(whole_objects)) {}

  // `name` stands for the input in errors, and may show its format.
  void StartInput(std::string name, const InputHost& host = {});
  Status Read(std::string_view bytes);
  Status EndInput();

  const Findings& findings() const { return findings_; }
  size_t ready_count() const { return ready_.size(); }
  std::vector<Lines> TakeReady() { return std::exchange(ready_, {}); }

 private:
  Status AddNdjson(std::string_view text) override;
  Status AddRecord(uint64_t line, std::string_view json) override;
  Status Reject(uint64_t line, std::string_view cause, std::string_view text) override;
  void Note(std::string_view note) override;

  Status Named(const Status& status) const;
  void CloseChunk();

  BuildOptions options_;
  std::vector<std::string> whole_objects_;
  std::unique_ptr<StatusOr<CodePage>> code_page_;  // Loaded once, and stays where it is.
  std::unique_ptr<InputReader> reader_;            // Null if that failed.
  // How many inputs had each note, and where in the findings the later ones are counted.
  std::map<std::string, std::pair<size_t, size_t>, std::less<>> note_counts_;
  Findings findings_;
  Lines open_;
  std::vector<Lines> ready_;
};

}  // namespace packseek
