#include "build/input/chunker.h"

#include <algorithm>

#include "base/codec/lanes.h"

namespace packseek {
namespace {

constexpr size_t kChunkSize = 1 << 20;

uint64_t CountLines(std::string_view text) { return CountByte(text, '\n'); }

StatusOr<CodePage> LoadCodePage(const BuildOptions& options, const InputHost& host) {
  ASSIGN_OR_RETURN(const Encoding encoding, Encoding::Named(options.encoding));
  if (!encoding.needs_code_page()) return CodePage();
  if (!host.load_code_page) return Unsupported("here, the encoding ", encoding.name);
  return host.load_code_page(encoding);
}

}  // namespace

void Chunker::StartInput(std::string name, const InputHost& host) {
  if (!code_page_) code_page_ = std::make_unique<StatusOr<CodePage>>(LoadCodePage(options_, host));
  if (code_page_->ok()) reader_ = std::make_unique<InputReader>(name, options_, **code_page_, host);
  findings_.last_name = name;
  open_ = {std::move(name)};
}

Status Chunker::Read(std::string_view bytes) {
  return reader_ ? Named(reader_->Read(bytes, *this)) : code_page_->status();
}

Status Chunker::EndInput() {
  if (!reader_) return code_page_->status();
  RETURN_IF_ERROR(Named(reader_->Finish(*this)));
  findings_.has_geojson |= reader_->is_geojson();
  findings_.has_placed_rows |= reader_->has_placed_rows();
  findings_.has_lines |= reader_->is_lines();
  findings_.last_header = reader_->header();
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
                     " MiB; expected a JSON object on each line, or --rows to find them in it");
    }
    chunk += taken;
    if (ends_chunk) CloseChunk();
  }
  return OkStatus();
}

Status Chunker::AddRecord(uint64_t line, std::string_view json) {
  if (json.size() > kLongestLine)
    return BadLine(line, "the record is longer than ", kLongestLine >> 20, " MiB");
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

// A folder of a thousand like files does not get a thousand notes.
void Chunker::Note(std::string_view note) {
  constexpr size_t kMostAlike = 3;
  auto& [count, place] = note_counts_[std::string(note)];
  if (++count <= kMostAlike + 1) {
    place = findings_.notes.size();
    findings_.notes.push_back(Cat(open_.source, ": ", note));
  } else {
    findings_.notes[place] = Cat(count - kMostAlike, " more inputs: ", note);
  }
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
