#include "build/input/chunker.h"

#include <algorithm>

#include "base/codec/lanes.h"

namespace packseek {
namespace {

constexpr size_t kChunkSize = 1 << 20;

uint64_t CountLines(std::string_view text) { return CountByte(text, '\n'); }

}  // namespace

void Chunker::StartInput(std::string name) {
  reader_ = std::make_unique<InputReader>(name, options_);
  findings_.last_name = name;
  open_ = {std::move(name)};
}

Status Chunker::EndInput() {
  RETURN_IF_ERROR(Named(reader_->Finish(*this)));
  findings_.has_geojson |= reader_->is_geojson();
  if (!open_.text.empty() || !open_.skipped.empty()) CloseChunk();
  return OkStatus();
}

Status Chunker::AddNdjson(std::string_view text) {
  while (!text.empty()) {
    // A chunk ends with the first line that passes its size.
    std::string& chunk = open_.text;
    if (chunk.empty()) chunk.reserve(kChunkSize + kChunkSize / 16);
    const size_t newline = text.find('\n', kChunkSize - std::min(kChunkSize, chunk.size()));
    const bool ends_chunk = newline != std::string_view::npos;
    const std::string_view taken = text.substr(0, ends_chunk ? newline + 1 : text.size());
    text.remove_prefix(taken.size());
    if (chunk.size() + taken.size() > kChunkSize + kLongestLine) {
      return BadLine(open_.first_line + CountLines(chunk) + CountLines(taken.substr(0, kChunkSize)),
                     "longer than ", kLongestLine >> 20,
                     " MiB; expected a JSON object on each line");
    }
    chunk += taken;
    if (ends_chunk) CloseChunk();
  }
  return OkStatus();
}

Status Chunker::AddRecord(uint64_t line, std::string_view json) {
  if (open_.text.empty()) open_.first_line = line;
  open_.numbers.push_back(line - open_.first_line);
  (open_.text += json) += '\n';
  if (open_.text.size() >= kChunkSize) CloseChunk();
  return OkStatus();
}

Status Chunker::Reject(uint64_t line, std::string_view cause, std::string_view text) {
  if (!options_.skip_bad) return BadLine(line, cause);
  open_.skipped.push_back({open_.source, line, std::string(cause), std::string(text)});
  return OkStatus();
}

void Chunker::Note(std::string_view note) {
  findings_.notes.push_back(Cat(open_.source, ": ", note));
}

Status Chunker::Named(const Status& status) const {
  return status.ok() ? status : BadInput(open_.source, status.message());
}

void Chunker::CloseChunk() {
  Lines& closed = ready_.emplace_back(std::move(open_));
  closed.csv_separator = reader_->csv_separator();
  closed.whole_objects = whole_objects_;
  open_ = {closed.source, closed.first_line + CountLines(closed.text)};
}

}  // namespace packseek
