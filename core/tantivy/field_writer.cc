#include "tantivy/field_writer.h"

#include <algorithm>
#include <span>
#include <utility>
#include <vector>

#include "codec/block_packing.h"
#include "codec/coding.h"
#include "tantivy/bm25.h"
#include "tantivy/json_paths.h"
#include "tantivy/postings.h"

namespace packseek::tantivy {
namespace {

std::string WriteNorms(const InvertedField& field) {
  std::vector<uint32_t> lengths(field.row_count);
  for (const uint32_t row : field.rows) ++lengths[row];
  std::string norms(lengths.size(), '\0');
  std::transform(lengths.begin(), lengths.end(), norms.begin(), NormOfLength);
  return norms;
}

// Appends one term after another to a field's sections, reusing its buffers.
class ListWriter {
 public:
  ListWriter(const InvertedField& field, bool has_positions, FieldSections& out)
      : has_positions_(has_positions), bm25_(field.rows.size(), field.row_count), out_(out) {}

  TermSizes Write(Record record, std::span<const uint32_t> rows,
                  std::span<const uint32_t> positions) {
    record_ = record;
    const size_t postings_start = out_.postings.size();
    const size_t positions_start = out_.positions.size();
    CountRepeats(rows);
    WritePostings();
    if (has_positions_) WritePositions(rows, positions);
    if (!out_.norms.empty()) {
      for (const uint32_t row : rows_) out_.posting_norms += out_.norms[row];
    }
    return {static_cast<uint32_t>(rows_.size()),
            static_cast<uint32_t>(out_.postings.size() - postings_start),
            static_cast<uint32_t>(out_.positions.size() - positions_start)};
  }

 private:
  void CountRepeats(std::span<const uint32_t> rows) {
    rows_.clear();
    frequencies_.clear();
    for (const uint32_t row : rows) {
      if (!rows_.empty() && rows_.back() == row) {
        ++frequencies_.back();
      } else {
        rows_.push_back(row);
        frequencies_.push_back(1);
      }
    }
  }

  void WritePostings() {
    std::string& out = out_.postings;
    const size_t tail = rows_.size() - rows_.size() % kBlockLength;
    if (tail > 0) {
      header_.clear();
      blocks_.clear();
      for (size_t first = 0; first < tail; first += kBlockLength) WriteBlock(first);
      PutVInt(out, header_.size());
      out += header_;
      out += blocks_;
    }
    for (size_t i = tail; i < rows_.size(); ++i)
      PutVInt(out, rows_[i] - (i == 0 ? 0 : rows_[i - 1]));
    if (record_ == Record::kRows) return;
    for (size_t i = tail; i < rows_.size(); ++i) PutVInt(out, frequencies_[i]);
  }

  void WriteBlock(size_t first) {
    IntBlock values;
    values[0] = first == 0 ? rows_[0] : rows_[first] - rows_[first - 1] - 1;
    for (size_t i = 1; i < kBlockLength; ++i)
      values[i] = rows_[first + i] - rows_[first + i - 1] - 1;
    PutU32(header_, rows_[first + kBlockLength - 1]);
    PutU8(header_, PackBlock(values, blocks_) | kStrictBlock);
    if (record_ == Record::kRows) return;

    uint32_t position_count = 0;
    for (size_t i = 0; i < kBlockLength; ++i) {
      values[i] = frequencies_[first + i] - 1;
      position_count += frequencies_[first + i];
    }
    PutU8(header_, PackBlock(values, blocks_));
    if (record_ == Record::kPositions) PutU32(header_, position_count);
    WriteBestScore(first);
  }

  // The norm and frequency of the block's best row, by which Tantivy skips blocks in a top-k.
  void WriteBestScore(size_t first) {
    uint8_t best_norm = 0;
    uint32_t best_frequency = 0;
    float best = 0;
    for (size_t i = first; i < first + kBlockLength; ++i) {
      const uint8_t norm = out_.norms.empty() ? NormOfLength(1) : out_.norms[rows_[i]];
      const float score = bm25_.Saturation(frequencies_[i], norm);
      if (score <= best) continue;
      best = score;
      best_norm = norm;
      best_frequency = frequencies_[i];
    }
    PutU8(header_, best_norm);
    PutU8(header_, std::min<uint32_t>(best_frequency, UINT8_MAX));
  }

  void WritePositions(std::span<const uint32_t> rows, std::span<const uint32_t> positions) {
    const auto difference = [&](size_t i) {
      return i > 0 && rows[i - 1] == rows[i] ? positions[i] - positions[i - 1] : positions[i];
    };
    std::string& out = out_.positions;
    const size_t block_count = positions.size() / kBlockLength;
    PutVInt(out, block_count);
    const size_t widths = out.size();
    out.append(block_count, '\0');
    for (size_t block = 0; block < block_count; ++block) {
      IntBlock values;
      for (size_t i = 0; i < kBlockLength; ++i) values[i] = difference(block * kBlockLength + i);
      const unsigned width = PackBlock(values, out);
      out[widths + block] = static_cast<char>(width);
    }
    for (size_t i = block_count * kBlockLength; i < positions.size(); ++i)
      PutVInt(out, difference(i));
  }

  bool has_positions_;
  Record record_ = Record::kRows;
  Bm25 bm25_;
  FieldSections& out_;
  std::vector<uint32_t> rows_;
  std::vector<uint32_t> frequencies_;
  std::string header_;
  std::string blocks_;
};

}  // namespace

void WriteDictionary(const StringList& keys, std::span<const TermSizes> sizes, FieldSections& out) {
  TermMark mark;
  out.term_index.docs = out.term_index.postings = {0};
  Sstable table = WriteSstable(keys, [&](size_t begin, size_t end, std::string& values) {
    PutVInt(values, end - begin);
    PutVInt(values, mark.postings);
    PutVInt(values, mark.positions);
    for (const TermSizes term : sizes.subspan(begin, end - begin)) {
      PutVInt(values, term.docs);
      PutVInt(values, term.postings);
      PutVInt(values, term.positions);
      mark.docs += term.docs;
      mark.postings += term.postings;
      mark.positions += term.positions;
    }
    out.term_index.docs.push_back(mark.docs);
    out.term_index.postings.push_back(mark.postings);
  });
  out.terms = std::move(table.bytes);
  PutU32(out.terms, kSstableDictionary);

  out.term_index.blocks = std::move(table.index);
}

FieldSections WriteField(const InvertedField& field, const FieldOptions& options,
                         std::vector<TermSizes>* sizes) {
  FieldSections out;
  if (options.has_norms) out.norms = WriteNorms(field);
  PutU64(out.postings, field.rows.size());

  ListWriter lists(field, options.record == Record::kPositions, out);
  std::vector<TermSizes> written;
  written.reserve(field.keys.size());
  for (size_t i = 0; i < field.keys.size(); ++i) {
    const bool is_token = options.type != FieldType::kJson || IsJsonToken(field.keys[i]);
    const Record record = is_token ? options.record : Record::kRows;
    const auto positions =
        record == Record::kPositions ? field.Positions(i) : std::span<const uint32_t>();
    written.push_back(lists.Write(record, field.Rows(i), positions));
  }
  WriteDictionary(field.keys, written, out);
  if (sizes != nullptr) *sizes = std::move(written);
  return out;
}

}  // namespace packseek::tantivy
