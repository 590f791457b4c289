#include "build/sort/field_sorter.h"

#include <algorithm>
#include <utility>

#include "build/sort/invert.h"

namespace packseek {
namespace {

// The most memory that it takes, with what Invert needs for it.
uint64_t SortingCost(const FieldChunk& chunk) {
  return (chunk.strings.empty() ? 64 : 32) * uint64_t{chunk.rows.size()} +
         160 * uint64_t{chunk.strings.size()} + 5 * uint64_t{chunk.strings.bytes()};
}

}  // namespace

FieldSorter::FieldSorter(FieldType type, uint32_t row_count, Scratch& scratch, Purpose purpose)
    : type_(type), purpose_(purpose), field_{.scratch = &scratch, .row_count = row_count} {}

void FieldSorter::Add(FieldChunk chunk) {
  // A block counts its values in 32 bits.
  const uint64_t budget = std::min<uint64_t>(field_.scratch->work_bytes(), uint64_t{64} << 30);
  if (!waiting_.empty() && waiting_cost_ + SortingCost(chunk) > budget)
    runs_.push_back(CutIntoRun(SortWaiting(*field_.scratch), *field_.scratch));
  field_.present |= chunk.present;
  waiting_cost_ += SortingCost(chunk);
  waiting_.push_back(std::move(chunk));
}

KeyBlock FieldSorter::SortWaiting(Scratch& place_of_values) {
  waiting_cost_ = 0;
  std::vector<FieldChunk> chunks = std::exchange(waiting_, {});
  Inverted inverted = Invert(chunks, type_);
  const KeyBlock& sorted = inverted.block;
  if (!sorted.keys.empty()) {
    were_in_order_ = were_in_order_ && max_key_ <= sorted.keys[0] && inverted.were_in_order;
    if (!min_key_ || sorted.keys[0] < *min_key_) min_key_ = sorted.keys[0];
    max_key_ = std::max<std::string_view>(max_key_, sorted.keys[sorted.keys.size() - 1]);
  }
  if (purpose_ == kTermsAndColumn) {
    std::vector<Stashed<FieldChunk>>& run = values_.emplace_back();
    for (FieldChunk& chunk : chunks)
      run.emplace_back(FieldChunk{std::move(chunk.rows), std::move(chunk.codes)}, place_of_values);
  }
  return std::move(inverted.block);
}

const InvertedField& FieldSorter::Finish() {
  if (!runs_.empty()) {
    runs_.push_back(CutIntoRun(SortWaiting(*field_.scratch), *field_.scratch));
    MergeRuns(std::move(runs_), field_, purpose_ == kTermsAndColumn ? &ranks_ : nullptr);
    return field_;
  }
  // It stays in the job's own memory.
  KeyBlock whole = SortWaiting(Scratch::Unbounded());
  field_.key_count = whole.keys.size();
  field_.key_bytes = whole.keys.bytes();
  field_.value_count = whole.rows.size();
  field_.blocks.emplace_back(std::move(whole));
  return field_;
}

ValueScan FieldSorter::ranked_values() const {
  return [this](const ValueVisitor& visit) {
    for (size_t run = 0; run < values_.size(); ++run) {
      std::vector<uint32_t> ranks;
      if (!ranks_.empty())
        ranks = ranks_[run].Items<uint32_t>({0, ranks_[run].size() / sizeof(uint32_t)});
      std::vector<uint64_t> codes;
      for (const Stashed<FieldChunk>& stashed : values_[run]) {
        const std::shared_ptr<const FieldChunk> values = stashed.Load();
        if (!field_.scratch->status().ok()) return;
        codes.resize(ranks.empty() ? 0 : values->codes.size());
        for (size_t i = 0; i < codes.size(); ++i) codes[i] = ranks[values->codes[i]];
        visit(values->rows, ranks.empty() ? values->codes : codes);
      }
    }
  };
}

}  // namespace packseek
