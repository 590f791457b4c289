#include "ingest/chunker.h"

#include <algorithm>

#include <absl/strings/match.h>

namespace packseek {
namespace {

constexpr size_t kChunkSize = 1 << 20;

uint64_t CountLines(std::string_view text) { return std::count(text.begin(), text.end(), '\n'); }

}  // namespace

void Chunker::StartInput(std::string name) {
  const bool is_csv = format_.empty() ? absl::EndsWithIgnoreCase(name, ".csv") ||
                                            absl::EndsWithIgnoreCase(name, ".tsv")
                                      : format_ == "csv";
  csv_.reset();
  if (is_csv) csv_.emplace(name);
  open_ = {std::move(name), 1, "", is_csv, whole_objects_};
  at_start_ = true;
}

Status Chunker::Read(std::string_view bytes) {
  if (at_start_ && (bytes.starts_with("\xFF\xFE") || bytes.starts_with("\xFE\xFF"))) {
    return BadInput(open_.source, ": the text is UTF-16; save it as UTF-8");
  }
  at_start_ &= bytes.empty();
  if (!csv_) return ReadNdjson(bytes);
  std::string ndjson;
  RETURN_IF_ERROR(csv_->Convert(bytes, ndjson));
  return ReadNdjson(ndjson);
}

Status Chunker::EndInput() {
  std::string ndjson;
  if (csv_) RETURN_IF_ERROR(csv_->Finish(ndjson));
  RETURN_IF_ERROR(ReadNdjson(ndjson));
  if (!open_.text.empty()) CloseChunk();
  return OkStatus();
}

Status Chunker::ReadNdjson(std::string_view bytes) {
  while (!bytes.empty()) {
    // A chunk ends with the first line that passes its size.
    std::string& text = open_.text;
    if (text.empty()) text.reserve(kChunkSize + kChunkSize / 16);
    const size_t newline = bytes.find('\n', kChunkSize - std::min(kChunkSize, text.size()));
    const bool ends_chunk = newline != std::string_view::npos;
    const std::string_view taken = bytes.substr(0, ends_chunk ? newline + 1 : bytes.size());
    bytes.remove_prefix(taken.size());
    if (text.size() + taken.size() > kChunkSize + kLongestLine) {
      const uint64_t line =
          open_.first_line + CountLines(text) + CountLines(taken.substr(0, kChunkSize));
      return BadInput(open_.source, ", line ", line, ": longer than ", kLongestLine >> 20,
                      " MiB; expected a JSON object on each line");
    }
    text += taken;
    if (ends_chunk) CloseChunk();
  }
  return OkStatus();
}

void Chunker::CloseChunk() {
  const Lines& closed = ready_.emplace_back(std::move(open_));
  open_ = {closed.source, closed.first_line + CountLines(closed.text), "", closed.is_untyped,
           whole_objects_};
}

}  // namespace packseek
