#include "build/sort/sorted_runs.h"

#include <algorithm>
#include <utility>

namespace packseek {
namespace {

class RunWriter {
 public:
  explicit RunWriter(Scratch& scratch) : scratch_(scratch) {}

  void Add(KeyRows some) {
    while (!some.rows.empty()) {
      if (some.are_first || block_.keys.empty()) {
        block_.continues |= !some.are_first;
        block_.keys.Add(some.key);
        block_.starts.emplace_back();
      }
      const size_t room = kValuesPerBlock - block_.rows.size();
      MoveFirst(room, some.rows, block_.rows);
      MoveFirst(room, some.positions, block_.positions);
      some.are_first = false;
      block_.starts.back() = block_.rows.size();
      block_.later = some.total();
      if (block_.rows.size() == kValuesPerBlock || block_.keys.footprint() > kKeyBytesPerBlock)
        run_.emplace_back(std::exchange(block_, {}), scratch_);
    }
  }

  SortedRun Finish() {
    if (!block_.keys.empty()) run_.emplace_back(std::move(block_), scratch_);
    return std::move(run_);
  }

 private:
  static constexpr size_t kValuesPerBlock = 8 << 10;
  static constexpr size_t kKeyBytesPerBlock = 32 << 10;

  static void MoveFirst(size_t count, std::span<const uint32_t>& from, std::vector<uint32_t>& to) {
    count = std::min(count, from.size());
    to.insert(to.end(), from.data(), from.data() + count);
    from = from.subspan(count);
  }

  Scratch& scratch_;
  KeyBlock block_;
  SortedRun run_;
};

// Frees each block as it passes.
class RunReader {
 public:
  RunReader(SortedRun run, size_t number) : run_(std::move(run)), number_(number) {}

  size_t number() const { return number_; }
  const KeyRows& current() const { return current_; }

  bool Next() {
    if (next_key_ == block_.keys.size()) {
      block_ = next_block_ < run_.size() ? run_[next_block_++].Take() : KeyBlock();
      next_key_ = 0;
      if (block_.keys.empty()) return false;
    }
    current_ = block_.At(next_key_++);
    return true;
  }

 private:
  SortedRun run_;
  size_t number_;
  size_t next_block_ = 0;
  KeyBlock block_;
  size_t next_key_ = 0;
  KeyRows current_;
};

// Gives the readers by key, and those of one key by row.
class ReaderQueue {
 public:
  bool empty() const { return heap_.empty(); }

  void Push(RunReader& reader) {
    heap_.push_back(&reader);
    std::push_heap(heap_.begin(), heap_.end(), IsLater);
  }

  void PopLeastKey(std::vector<RunReader*>& readers) {
    readers.clear();
    do {
      std::pop_heap(heap_.begin(), heap_.end(), IsLater);
      readers.push_back(heap_.back());
      heap_.pop_back();
    } while (!empty() && heap_[0]->current().key == readers[0]->current().key);
  }

 private:
  static bool IsLater(const RunReader* a, const RunReader* b) {
    const int order = a->current().key.compare(b->current().key);
    return order != 0 ? order > 0 : a->number() > b->number();
  }

  std::vector<RunReader*> heap_;
};

}  // namespace

SortedRun CutIntoRun(const KeyBlock& whole, Scratch& scratch) {
  RunWriter run(scratch);
  for (size_t i = 0; i < whole.keys.size(); ++i) run.Add(whole.At(i));
  return run.Finish();
}

void MergeRuns(std::vector<SortedRun> runs, InvertedField& field, std::vector<Rope>* ranks) {
  std::vector<RunReader> readers;
  readers.reserve(runs.size());
  ReaderQueue queue;
  for (SortedRun& run : runs) {
    if (readers.emplace_back(std::move(run), readers.size()).Next()) queue.Push(readers.back());
  }

  RunWriter merged(*field.scratch);
  std::vector<RopeWriter> run_ranks(ranks != nullptr ? runs.size() : 0, RopeWriter(*field.scratch));
  for (std::vector<RunReader*> holders; !queue.empty(); ++field.key_count) {
    queue.PopLeastKey(holders);
    uint64_t total = 0;
    for (const RunReader* holder : holders) total += holder->current().total();
    field.key_bytes += holders[0]->current().key.size();
    field.value_count += total;

    uint64_t left = total;
    for (RunReader* holder : holders) {
      if (ranks != nullptr) PutU32(run_ranks[holder->number()].out(), field.key_count);
      bool has_next = false;
      do {
        KeyRows some = holder->current();
        some.are_first = left == total;
        some.later = left -= some.rows.size();
        merged.Add(some);
        has_next = holder->Next();
      } while (has_next && !holder->current().are_first);
      if (has_next) queue.Push(*holder);
    }
  }
  field.blocks = merged.Finish();
  for (RopeWriter& array : run_ranks) ranks->push_back(array.Finish());
}

}  // namespace packseek
