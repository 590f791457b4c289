#include "base/codec/row_set.h"

#include <algorithm>
#include <bit>
#include <utility>

#include <roaring.h>

#include "base/codec/coding.h"

namespace packseek {
namespace {

// Roaring's own `add` takes rows one by one, at ten times the cost of filling its containers here.
// Each holds a chunk of rows, as a list or, if that would be longer, as bits.
using roaring::internal::array_container_create_given_capacity;
using roaring::internal::bitset_container_create;
using roaring::internal::ra_append;

constexpr uint32_t kChunkRows = 1 << 16;
constexpr uint32_t kChunkWords = kChunkRows / 64;
constexpr uint32_t kLongestList = 4096;

uint16_t* AppendList(roaring_bitmap_t& bitmap, uint32_t chunk, int32_t count) {
  auto* list = array_container_create_given_capacity(count);
  list->cardinality = count;
  ra_append(&bitmap.high_low_container, chunk, list, ARRAY_CONTAINER_TYPE);
  return list->array;
}

uint64_t* AppendBits(roaring_bitmap_t& bitmap, uint32_t chunk, int32_t count) {
  auto* bits = bitset_container_create();
  bits->cardinality = count;
  ra_append(&bitmap.high_low_container, chunk, bits, BITSET_CONTAINER_TYPE);
  return bits->words;
}

// Neighbours often share a word, and would wait for each other, so four stretches take turns.
void SetBits(std::span<const uint32_t> rows, uint32_t first_row, uint64_t* words) {
  const auto set = [&](uint32_t row) { words[(row - first_row) / 64] |= uint64_t{1} << row % 64; };
  const size_t quarter = rows.size() / 4;
  for (size_t i = 0; i < quarter; ++i) {
    for (size_t stretch = 0; stretch < 4; ++stretch) set(rows[stretch * quarter + i]);
  }
  for (const uint32_t row : rows.subspan(4 * quarter)) set(row);
}

}  // namespace

RowSet::Cursor::Cursor(const RowSet& set)
    : iterator_(std::make_unique<roaring_uint32_iterator_t>()) {
  roaring_iterator_init(set.bitmap_.get(), iterator_.get());
  Update();
}

RowSet::Cursor::~Cursor() = default;

void RowSet::Cursor::Next() {
  roaring_uint32_iterator_advance(iterator_.get());
  Update();
}

void RowSet::Cursor::Seek(uint64_t target) {
  if (target > row_ && row_ != kNoRow) Next();  // In a sparse set, that is often far enough.
  if (target <= row_ || row_ == kNoRow) return;
  // Roaring's own way scans a chunk of bits from both its ends first.
  if (iterator_->typecode == BITSET_CONTAINER_TYPE && target / kChunkRows == row_ / kChunkRows) {
    const auto* bits =
        static_cast<const roaring::internal::bitset_container_t*>(iterator_->container);
    for (uint32_t i = target % kChunkRows; i < kChunkRows; i = (i | 63) + 1) {
      if (const uint64_t word = bits->words[i / 64] >> i % 64; word != 0) {
        iterator_->container_it.index = static_cast<int32_t>(i) + std::countr_zero(word);
        row_ = iterator_->current_value = iterator_->highbits | iterator_->container_it.index;
        return;
      }
    }
  }
  roaring_uint32_iterator_move_equalorlarger(iterator_.get(), std::min<uint64_t>(target, kNoRow));
  Update();
}

size_t RowSet::Cursor::Read(std::span<uint32_t> rows) {
  const size_t count = roaring_uint32_iterator_read(iterator_.get(), rows.data(), rows.size());
  Update();
  return count;
}

void RowSet::Cursor::Update() { row_ = iterator_->has_value ? iterator_->current_value : kNoRow; }

void RowSet::Free::operator()(Bitmap* bitmap) const { roaring_bitmap_free(bitmap); }

RowSet::RowSet() : bitmap_(roaring_bitmap_create()) {}
RowSet::RowSet(const RowSet& other) : bitmap_(roaring_bitmap_copy(other.bitmap_.get())) {}

RowSet RowSet::Span(uint64_t begin, uint64_t end) {
  RowSet set;
  set.AddSpan(begin, end);
  return set;
}

RowSet RowSet::Of(std::span<const uint32_t> rows) {
  RowSet set;
  uint32_t descents = 0;
  for (size_t i = 1; i < rows.size(); ++i) descents += rows[i - 1] >= rows[i] ? 1 : 0;
  if (descents > 0) set.Add(std::exchange(rows, {}));
  while (!rows.empty()) {
    const uint32_t chunk = rows.front() / kChunkRows;
    const auto count = static_cast<int32_t>(
        std::upper_bound(rows.begin(), rows.end(), rows.front() | (kChunkRows - 1)) - rows.begin());
    const std::span<const uint32_t> own = rows.first(count);
    rows = rows.subspan(count);
    if (own.size() <= kLongestList) {
      std::copy(own.begin(), own.end(), AppendList(*set.bitmap_, chunk, count));
      continue;
    }
    SetBits(own, chunk * kChunkRows, AppendBits(*set.bitmap_, chunk, count));
  }
  return set;
}

RowSet RowSet::OfBits(std::span<const uint64_t> words) {
  RowSet set;
  for (uint32_t chunk = 0; !words.empty(); ++chunk) {
    const std::span<const uint64_t> own = words.first(std::min<size_t>(words.size(), kChunkWords));
    words = words.subspan(own.size());
    int32_t count = 0;
    for (const uint64_t word : own) count += std::popcount(word);
    if (count > int32_t{kLongestList}) {
      std::copy(own.begin(), own.end(), AppendBits(*set.bitmap_, chunk, count));
    } else if (count > 0) {
      uint16_t* list = AppendList(*set.bitmap_, chunk, count);
      for (uint32_t i = 0; i < own.size(); ++i) {
        for (uint64_t word = own[i]; word != 0; word &= word - 1)
          *list++ = i * 64 + std::countr_zero(word);
      }
    }
  }
  return set;
}

size_t RowSet::SerializedSize(std::string_view bytes) {
  return roaring_bitmap_portable_deserialize_size(bytes.data(), bytes.size());
}

std::optional<RowSet> RowSet::Deserialize(std::string_view bytes) {
  RowSet set(roaring_bitmap_portable_deserialize_safe(bytes.data(), bytes.size()));
  if (!set.bitmap_ || !roaring_bitmap_internal_validate(set.bitmap_.get(), nullptr)) {
    return std::nullopt;
  }
  return set;
}

void RowSet::Serialize(std::string& out) const {
  const size_t start = out.size();
  out.resize(start + roaring_bitmap_portable_size_in_bytes(bitmap_.get()));
  roaring_bitmap_portable_serialize(bitmap_.get(), &out[start]);
}

bool RowSet::empty() const { return roaring_bitmap_is_empty(bitmap_.get()); }
uint64_t RowSet::size() const { return roaring_bitmap_get_cardinality(bitmap_.get()); }
uint32_t RowSet::back() const { return roaring_bitmap_maximum(bitmap_.get()); }
bool RowSet::Contains(uint32_t row) const { return roaring_bitmap_contains(bitmap_.get(), row); }

bool RowSet::ContainsSpan(uint64_t begin, uint64_t end) const {
  return roaring_bitmap_contains_range(bitmap_.get(), begin, end);
}

uint64_t RowSet::CountBelow(uint32_t row) const {
  return row == 0 ? 0 : roaring_bitmap_rank(bitmap_.get(), row - 1);
}

std::vector<uint32_t> RowSet::First(uint64_t limit) const {
  std::vector<uint32_t> rows(std::min(limit, size()));
  roaring_uint32_iterator_t iterator;
  roaring_iterator_init(bitmap_.get(), &iterator);
  roaring_uint32_iterator_read(&iterator, rows.data(), rows.size());
  return rows;
}

void RowSet::Add(std::span<const uint32_t> rows) {
  roaring_bitmap_add_many(bitmap_.get(), rows.size(), rows.data());
}

void RowSet::AddSpan(uint64_t begin, uint64_t end) {
  roaring_bitmap_add_range(bitmap_.get(), begin, end);
}

RowSet& RowSet::operator|=(const RowSet& other) {
  roaring_bitmap_or_inplace(bitmap_.get(), other.bitmap_.get());
  return *this;
}

RowSet RowSet::operator&(const RowSet& other) const {
  return RowSet(roaring_bitmap_and(bitmap_.get(), other.bitmap_.get()));
}

RowSet RowSet::operator-(const RowSet& other) const {
  return RowSet(roaring_bitmap_andnot(bitmap_.get(), other.bitmap_.get()));
}

void RowCollector::SwitchToBits() {
  words_.resize(DivideRoundingUp(row_count_, 64));
  SetBits(rows_, 0, words_.data());
  rows_.clear();
}

void RowCollector::Add(std::span<const uint32_t> rows) {
  while (!rows.empty() && rows.back() >= row_count_) rows = rows.first(rows.size() - 1);
  if (words_.empty()) {
    rows_.insert(rows_.end(), rows.begin(), rows.end());
    if (rows_.size() > row_count_ / kRowsPerListedRow) SwitchToBits();
    return;
  }
  SetBits(rows, 0, words_.data());
}

RowSet RowCollector::Finish() {
  if (!words_.empty()) return RowSet::OfBits(words_);
  std::sort(rows_.begin(), rows_.end());
  return RowSet::Of(rows_);
}

}  // namespace packseek
