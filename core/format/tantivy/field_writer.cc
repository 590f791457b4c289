#include "format/tantivy/field_writer.h"

#include <algorithm>
#include <span>
#include <utility>
#include <vector>

#include "base/codec/block_packing.h"
#include "base/codec/coding.h"
#include "format/tantivy/bm25.h"
#include "format/tantivy/json_paths.h"
#include "format/tantivy/postings.h"

namespace packseek::tantivy {
namespace {

std::string WriteNorms(const InvertedField& field) {
  std::string norms;
  norms.reserve(field.row_count);
  field.ByRow(
      uint32_t{0}, [](uint32_t& length, uint64_t, uint64_t) { ++length; },
      [&](std::span<const uint32_t> lengths) {
        for (const uint32_t length : lengths) PutU8(norms, NormOfLength(length));
      });
  return norms;
}

// Writes one term's list after another. A list's header precedes its blocks, so those wait.
class PostingsWriter {
 public:
  PostingsWriter(const InvertedField& field, std::string_view norms)
      : norms_(norms),
        bm25_(field.value_count, field.row_count),
        lists_(*field.scratch),
        blocks_(*field.scratch),
        posting_norms_(*field.scratch) {
    PutU64(lists_.out(), field.value_count);
  }

  void Add(Record record, std::span<const uint32_t> rows) {
    record_ = record;
    for (const uint32_t row : rows) {
      if (count_ > 0 && rows_[count_ - 1] == row) {
        ++frequencies_[count_ - 1];
        continue;
      }
      if (count_ == kBlockLength) WriteBlock();
      rows_[count_] = row;
      frequencies_[count_++] = 1;
    }
  }

  // Fills in `docs` and `postings`.
  void EndTerm(TermSizes& sizes) {
    const uint64_t start = lists_.size();
    if (count_ == kBlockLength) WriteBlock();
    if (!header_.empty()) {
      PutVInt(lists_.out(), header_.size());
      lists_.out() += header_;
      header_.clear();
      blocks_.MoveTo(lists_);
    }
    std::string& out = lists_.out();
    for (size_t i = 0; i < count_; ++i) PutVInt(out, rows_[i] - std::exchange(last_row_, rows_[i]));
    for (size_t i = 0; record_ != Record::kRows && i < count_; ++i) PutVInt(out, frequencies_[i]);
    Drain();
    sizes.docs = std::exchange(docs_, 0);
    sizes.postings = lists_.size() - start;
    last_row_ = 0;
  }

  void Finish(FieldSections& out) {
    out.postings = lists_.Finish();
    out.posting_norms = posting_norms_.Finish();
  }

 private:
  void Drain() {
    std::string& out = posting_norms_.out();
    for (size_t i = 0; !norms_.empty() && i < count_; ++i) out += norms_[rows_[i]];
    docs_ += std::exchange(count_, 0);
  }

  void WriteBlock() {
    IntBlock values;
    values[0] = docs_ == 0 ? rows_[0] : rows_[0] - last_row_ - 1;
    for (size_t i = 1; i < kBlockLength; ++i) values[i] = rows_[i] - rows_[i - 1] - 1;
    last_row_ = rows_[kBlockLength - 1];
    PutU32(header_, last_row_);
    PutU8(header_, PackBlock(values, blocks_.out()) | kStrictBlock);
    if (record_ != Record::kRows) WriteFrequencies();
    Drain();
  }

  void WriteFrequencies() {
    IntBlock values;
    uint32_t position_count = 0;
    for (size_t i = 0; i < kBlockLength; ++i) {
      values[i] = frequencies_[i] - 1;
      position_count += frequencies_[i];
    }
    PutU8(header_, PackBlock(values, blocks_.out()));
    if (record_ == Record::kPositions) PutU32(header_, position_count);
    WriteBestScore();
  }

  // The norm and frequency of the block's best row, by which Tantivy skips blocks in a top-k.
  void WriteBestScore() {
    uint8_t best_norm = 0;
    uint32_t best_frequency = 0;
    float best = 0;
    for (size_t i = 0; i < kBlockLength; ++i) {
      const uint8_t norm = norms_.empty() ? NormOfLength(1) : norms_[rows_[i]];
      const float score = bm25_.Saturation(frequencies_[i], norm);
      if (score <= best) continue;
      best = score;
      best_norm = norm;
      best_frequency = frequencies_[i];
    }
    PutU8(header_, best_norm);
    PutU8(header_, std::min<uint32_t>(best_frequency, UINT8_MAX));
  }

  std::string_view norms_;
  Bm25 bm25_;
  RopeWriter lists_;
  RopeWriter blocks_;
  RopeWriter posting_norms_;

  // Of the open term.
  Record record_ = Record::kRows;
  std::string header_;
  uint32_t docs_ = 0;  // That have been written, and the last of them.
  uint32_t last_row_ = 0;
  size_t count_ = 0;  // That are waiting.
  IntBlock rows_{};
  IntBlock frequencies_{};
};

class PositionsWriter {
 public:
  explicit PositionsWriter(Scratch& scratch) : lists_(scratch), blocks_(scratch) {}

  void Add(std::span<const uint32_t> rows, std::span<const uint32_t> positions) {
    for (size_t i = 0; i < positions.size(); ++i) {
      if (std::exchange(last_row_, rows[i]) != rows[i]) last_position_ = 0;
      differences_[count_++] = positions[i] - std::exchange(last_position_, positions[i]);
      if (count_ < kBlockLength) continue;
      PutU8(widths_, PackBlock(differences_, blocks_.out()));
      count_ = 0;
    }
  }

  // Returns the size of the term's list.
  uint32_t EndTerm() {
    const uint64_t start = lists_.size();
    PutVInt(lists_.out(), widths_.size());
    lists_.out() += widths_;
    blocks_.MoveTo(lists_);
    std::string& out = lists_.out();
    for (size_t i = 0; i < count_; ++i) PutVInt(out, differences_[i]);
    widths_.clear();
    count_ = last_position_ = 0;
    return lists_.size() - start;
  }

  Rope Finish() { return lists_.Finish(); }

 private:
  RopeWriter lists_;
  RopeWriter blocks_;
  std::string widths_;
  uint32_t last_row_ = 0;
  uint32_t last_position_ = 0;
  size_t count_ = 0;
  IntBlock differences_{};
};

}  // namespace

void WriteDictionary(const KeyScan& keys, const Rope& sizes, Scratch& scratch, FieldSections& out) {
  TermMark mark;
  out.term_index.docs = out.term_index.postings = {0};
  const ValueWriter write_sizes = [&](size_t begin, size_t end, std::string& values) {
    PutVInt(values, end - begin);
    PutVInt(values, mark.postings);
    PutVInt(values, mark.positions);
    for (const TermSizes term : sizes.Items<TermSizes>({begin, end})) {
      PutVInt(values, term.docs);
      PutVInt(values, term.postings);
      PutVInt(values, term.positions);
      mark.docs += term.docs;
      mark.postings += term.postings;
      mark.positions += term.positions;
    }
    out.term_index.docs.push_back(mark.docs);
    out.term_index.postings.push_back(mark.postings);
  };
  Sstable table = WriteSstable(keys, write_sizes, scratch);
  std::string kind;
  PutU32(kind, kSstableDictionary);
  out.terms = std::move(table.bytes);
  out.terms.Append(std::move(kind));
  out.term_index.blocks = std::move(table.index);
}

FieldSections WriteField(const InvertedField& field, const FieldOptions& options, Rope* sizes) {
  Scratch& scratch = *field.scratch;
  const std::string norms = options.has_norms ? WriteNorms(field) : "";
  PostingsWriter postings(field, norms);
  PositionsWriter positions(scratch);
  RopeWriter all_sizes(scratch);
  field.ForEach([&](const KeyRows& some) {
    const bool is_token = options.type != FieldType::kJson || IsJsonToken(some.key);
    const Record record = is_token ? options.record : Record::kRows;
    postings.Add(record, some.rows);
    if (record == Record::kPositions) positions.Add(some.rows, some.positions);
    if (some.later > 0) return;
    TermSizes term = {.positions = options.record == Record::kPositions ? positions.EndTerm() : 0};
    postings.EndTerm(term);
    Put(all_sizes.out(), term);
  });

  FieldSections out = {.positions = positions.Finish()};
  if (!norms.empty()) out.norms.Append(scratch.Keep(norms));
  postings.Finish(out);
  Rope written = all_sizes.Finish();
  WriteDictionary(field.keys(), written, scratch, out);
  if (sizes != nullptr) *sizes = std::move(written);
  return out;
}

}  // namespace packseek::tantivy
