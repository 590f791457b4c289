#include "exec/aggregate/value_counts.h"

#include <algorithm>
#include <utility>

#include "base/codec/coding.h"

namespace packseek {
namespace {

class CountRunReader {
 public:
  explicit CountRunReader(std::string_view run) : in_(run) {}

  // Returns false at the end, and where the run is damaged.
  bool Next() {
    if (in_.empty()) return false;
    const uint8_t type = in_.U8();
    const uint64_t shared = in_.Leb();
    in_.Require(type <= static_cast<uint8_t>(FieldType::kOther) && shared <= value_.key.size());
    if (!in_.ok()) return false;
    value_.type = static_cast<FieldType>(type);
    value_.key.erase(shared).append(in_.LebString());
    count_ = in_.Leb();
    return in_.ok();
  }

  bool ok() const { return in_.ok(); }
  const Value& value() const { return value_; }
  uint64_t count() const { return count_; }

  // Of equal numbers, as 1 and 1.0 are, the same one comes first in whichever run it is.
  bool Precedes(const CountRunReader& other) const {
    if (value_.type == other.value_.type) return value_.key < other.value_.key;
    return value_.type < other.value_.type ? !(other.value_ < value_) : value_ < other.value_;
  }

 private:
  Decoder in_;
  Value value_;
  uint64_t count_ = 0;
};

// Restores a heap that has the least value on top, after that one has changed.
void SiftDown(std::vector<CountRunReader*>& heap, size_t parent) {
  for (size_t child = 2 * parent + 1; child < heap.size(); child = 2 * parent + 1) {
    if (child + 1 < heap.size() && heap[child + 1]->Precedes(*heap[child])) ++child;
    if (!heap[child]->Precedes(*heap[parent])) return;
    std::swap(heap[child], heap[std::exchange(parent, child)]);
  }
}

}  // namespace

void CountRunWriter::Add(FieldType type, std::string_view key, uint64_t count) {
  const size_t shared =
      std::mismatch(key.begin(), key.end(), last_key_.begin(), last_key_.end()).first - key.begin();
  PutU8(run_, static_cast<uint8_t>(type));
  PutLeb(run_, shared);
  PutLebString(run_, key.substr(shared));
  PutLeb(run_, count);
  last_key_.erase(shared).append(key.substr(shared));
}

std::string CountRunWriter::Finish() && { return std::move(run_); }

Task<> ValueCounts::Add(ValueCounts more) {
  // Runs are kept longest first. Merging the shortest rewrites each value only a few times.
  constexpr size_t kMostRuns = 32;
  for (size_t i = 0; i < more.runs.size(); ++i) {
    const auto is_shorter = [&](const std::string& run) {
      return run.size() < more.runs[i].size();
    };
    const auto place = std::find_if(runs.begin(), runs.end(), is_shorter);
    runs.insert(place, std::move(more.runs[i]));
    if (runs.size() < kMostRuns) continue;

    ValueCounts shortest;
    for (; runs.size() > kMostRuns / 2; runs.pop_back())
      shortest.runs.push_back(std::move(runs.back()));
    CountRunWriter merged;
    const Visitor write = [&](const Value& value, uint64_t count) {
      merged.Add(value.type, value.key, count);
    };
    co_await shortest.ForEach(write);
    more.runs.push_back(std::move(merged).Finish());
  }
}

Task<> ValueCounts::ForEach(const Visitor& visit) const {
  std::vector<CountRunReader> readers(runs.begin(), runs.end());
  std::vector<CountRunReader*> heap;
  for (CountRunReader& reader : readers) {
    if (reader.Next()) heap.push_back(&reader);
  }
  for (size_t i = heap.size(); i-- > 0;) SiftDown(heap, i);

  Value value;
  for (uint64_t visited = 1; !heap.empty(); ++visited) {
    value = heap.front()->value();
    uint64_t count = 0;
    do {
      count += heap.front()->count();
      if (!heap.front()->Next()) {
        heap.front() = heap.back();
        heap.pop_back();
      }
      SiftDown(heap, 0);
    } while (!heap.empty() && !(value < heap.front()->value()));
    visit(value, count);
    if (visited % 4096 == 0) co_await Checkpoint();
  }
  for (const CountRunReader& reader : readers) {
    if (!reader.ok()) co_await Damaged("the counts of a facet cannot be read");
  }
}

uint64_t ValueCounts::footprint() const {
  uint64_t bytes = 0;
  for (const std::string& run : runs) bytes += run.size();
  return bytes;
}

}  // namespace packseek
