#include "format/tantivy/store_writer.h"

#include <algorithm>
#include <utility>

#include "base/codec/coding.h"

namespace packseek::tantivy {
namespace {

constexpr int kCompressionLevel = 1;
constexpr size_t kEntriesPerGroup = 8;

// Writes one layer of the skip index, and returns its groups as the entries of the layer above.
StoreIndex WriteLayer(const StoreIndex& entries, std::string& layer) {
  StoreIndex groups;
  for (size_t first = 0; first < entries.block_count(); first += kEntriesPerGroup) {
    const size_t end = std::min(first + kEntriesPerGroup, entries.block_count());
    PutVInt(layer, end - first);
    PutVInt(layer, entries.rows[first]);
    PutVInt(layer, entries.offsets[first]);
    for (size_t i = first; i < end; ++i) {
      PutVInt(layer, entries.rows[i + 1] - entries.rows[i]);
      PutVInt(layer, entries.offsets[i + 1] - entries.offsets[i]);
    }
    groups.rows.push_back(entries.rows[end]);
    groups.offsets.push_back(layer.size());
  }
  return groups;
}

}  // namespace

StorePartWriter::StorePartWriter(uint32_t first_row, size_t block_size, uint32_t fingerprint)
    : first_row_(first_row),
      block_size_(block_size),
      fingerprint_(fingerprint),
      compressor_(kCompressionLevel) {}

void StorePartWriter::Add(uint32_t value_count, std::string_view values) {
  starts_.push_back(block_.size());
  PutVInt(block_, value_count);
  block_ += values;
  if (block_.size() + 4 * starts_.size() > block_size_) CloseBlock();
}

StorePart StorePartWriter::Finish() {
  if (!starts_.empty()) CloseBlock();
  bytes_.shrink_to_fit();
  return {Rope(std::move(bytes_)), std::move(index_)};
}

void StorePartWriter::CloseBlock() {
  PutArray<uint32_t>(block_, starts_);
  PutU32(block_, starts_.size());

  std::string& out = bytes_;
  const size_t start = out.size();
  PutU32(out, block_.size());
  compressor_.Compress(block_, out);
  out += BlockStamp(std::string_view(out).substr(start), fingerprint_,
                    first_row_ + index_.rows.back());
  index_.AddBlock(starts_.size(), out.size() - start);
  block_.clear();
  starts_.clear();
}

StoreIndex JoinStoreParts(std::vector<StorePart> parts, Rope& bytes) {
  StoreIndex index;
  for (StorePart& part : parts) {
    bytes.Append(part.bytes);
    for (size_t i = 0; i < part.index.block_count(); ++i) {
      index.AddBlock(part.index.rows[i + 1] - part.index.rows[i],
                     part.index.offsets[i + 1] - part.index.offsets[i]);
    }
  }
  return index;
}

std::string WriteStoreEnd(const StoreIndex& index, Layout layout) {
  std::vector<std::string> layers;
  StoreIndex entries = index;
  do {
    entries = WriteLayer(entries, layers.emplace_back());
  } while (entries.block_count() > 1);
  std::reverse(layers.begin(), layers.end());

  std::string out;
  PutVInt(out, layers.size());
  uint64_t layer_end = 0;
  for (const std::string& layer : layers) PutVInt(out, layer_end += layer.size());
  for (const std::string& layer : layers) out += layer;

  const size_t footer = out.size();
  PutU32(out, static_cast<uint32_t>(layout));
  PutU64(out, index.offsets.back());
  PutU8(out, StoreFooter::kZstd);
  out.resize(footer + StoreFooter::kSize);
  return out;
}

}  // namespace packseek::tantivy
