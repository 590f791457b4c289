#pragma once

#include <cstdint>
#include <memory>
#include <optional>
#include <span>
#include <string>
#include <string_view>
#include <vector>

namespace roaring::api {
struct roaring_bitmap_s;
struct roaring_uint32_iterator_s;
}  // namespace roaring::api

namespace packseek {

// A set of row numbers, held as a Roaring bitmap.
class RowSet {
 public:
  static constexpr uint32_t kNoRow = UINT32_MAX;

  // Walks a set in ascending order. The set must outlive it, unchanged.
  class Cursor {
   public:
    explicit Cursor(const RowSet& set);
    ~Cursor();

    // The current row, or kNoRow after the last.
    uint32_t row() const { return row_; }
    void Next();
    // Moves forward to the first row that is at least `target`.
    void Seek(uint64_t target);
    // Takes as many as fit, from the current one on, and returns how many that were.
    size_t Read(std::span<uint32_t> rows);

   private:
    void Update();

    std::unique_ptr<roaring::api::roaring_uint32_iterator_s> iterator_;
    uint32_t row_ = kNoRow;
  };

  RowSet();
  RowSet(const RowSet& other);
  RowSet(RowSet&& other) noexcept = default;
  RowSet& operator=(const RowSet& other) { return *this = RowSet(other); }
  RowSet& operator=(RowSet&& other) noexcept = default;
  ~RowSet() = default;

  static RowSet Span(uint64_t begin, uint64_t end);
  static RowSet Of(std::span<const uint32_t> rows);  // Fastest if they ascend.
  static RowSet OfBits(std::span<const uint64_t> words);

  // Roaring's portable format. SerializedSize is 0 unless `bytes` begin with a whole bitmap.
  static size_t SerializedSize(std::string_view bytes);
  static std::optional<RowSet> Deserialize(std::string_view bytes);
  void Serialize(std::string& out) const;

  bool empty() const;
  uint64_t size() const;
  uint32_t back() const;
  bool Contains(uint32_t row) const;
  bool ContainsSpan(uint64_t begin, uint64_t end) const;
  // How many rows are smaller than `row`.
  uint64_t CountBelow(uint32_t row) const;

  // The `limit` smallest rows, ascending.
  std::vector<uint32_t> First(uint64_t limit) const;
  std::vector<uint32_t> ToVector() const { return First(size()); }

  void Add(std::span<const uint32_t> rows);  // Fastest if they ascend.
  void AddSpan(uint64_t begin, uint64_t end);
  RowSet& operator|=(const RowSet& other);
  RowSet operator&(const RowSet& other) const;
  RowSet operator-(const RowSet& other) const;

 private:
  using Bitmap = roaring::api::roaring_bitmap_s;
  struct Free {
    void operator()(Bitmap* bitmap) const;
  };

  explicit RowSet(Bitmap* bitmap) : bitmap_(bitmap) {}

  std::unique_ptr<Bitmap, Free> bitmap_;
};

// Gathers rows that come in any order, which a Roaring bitmap is slow to take one by one.
class RowCollector {
 public:
  // Rows from `row_count` up are left out.
  explicit RowCollector(uint32_t row_count) : row_count_(row_count) {}

  void Add(uint32_t row) {
    if (row >= row_count_) return;
    if (!words_.empty()) {
      words_[row / 64] |= uint64_t{1} << row % 64;
      return;
    }
    rows_.push_back(row);
    if (rows_.size() > row_count_ / kRowsPerListedRow) SwitchToBits();
  }

  // These must ascend.
  void Add(std::span<const uint32_t> rows);

  RowSet Finish();

 private:
  // Below this density, sorting a list is cheaper than scanning a bit for every row.
  static constexpr uint32_t kRowsPerListedRow = 1024;

  void SwitchToBits();

  uint32_t row_count_;
  std::vector<uint32_t> rows_;
  std::vector<uint64_t> words_;
};

}  // namespace packseek
