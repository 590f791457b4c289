#include "index/pack/key_reader.h"

#include <algorithm>
#include <numeric>
#include <utility>

#include "base/string_list.h"
#include "types/key.h"

namespace packseek {
namespace {

// A string's code is its rank among the keys.
class KeyReader final : public ValueReader {
 public:
  explicit KeyReader(PackIndex& index) : ValueReader(index.field.type), index_(index) {}

  Task<> ForEach(const RowSet& rows, const Visitor& visit) override {
    constexpr uint64_t kRowsPerLookUp = 1024;
    const bool are_few = rows.size() <= 1 + index_.row_count / kRowsPerLookUp;
    if (starts_.empty() && are_few && !index_.row_ranks.empty()) {
      co_await ByRanks(rows, visit);
      co_return;
    }
    if (starts_.empty()) co_await Invert();
    std::vector<uint32_t> value_rows;
    std::vector<uint64_t> codes;
    for (const uint32_t row : rows.ToVector()) {
      value_rows.insert(value_rows.end(), starts_[row + 1] - starts_[row], row);
      for (size_t i = starts_[row]; i < starts_[row + 1]; ++i) codes.push_back(codes_[i]);
    }
    visit(value_rows, codes);
  }

  Task<std::vector<std::string>> Keys(std::span<const uint64_t> codes) override {
    std::vector<std::string> keys;
    if (!HasCodes(type()) && starts_.empty()) {
      const std::vector<uint32_t> ranks(codes.begin(), codes.end());
      std::vector<std::string> found = co_await index_.KeysAt(ranks);
      co_return found;
    }
    for (const uint64_t code : codes)
      keys.push_back(HasCodes(type()) ? KeyOfCode(code) : std::string(strings_[code]));
    co_return keys;
  }

 private:
  Task<> ByRanks(const RowSet& rows, const Visitor& visit) {
    const ClausePtr present = co_await index_.Present();
    const RowSet valid = co_await present->Match(rows);
    std::vector<uint32_t> ranks;
    const ItemVisitor add = [&](uint32_t /*row*/, const char* rank) {
      ranks.push_back(Load<uint32_t>(rank));
    };
    co_await ForEachItem(index_.file(), index_.row_ranks, 32, valid, add);

    std::vector<uint64_t> codes(ranks.begin(), ranks.end());
    if (HasCodes(type())) {
      const RowSet distinct = RowSet::Of(ranks);
      const std::vector<uint32_t> ascending = distinct.ToVector();
      const std::vector<std::string> keys = co_await index_.KeysAt(ascending);
      for (uint64_t& code : codes) code = CodeOfKey(keys[distinct.CountBelow(code)]);
    }
    visit(valid.ToVector(), codes);
  }

  Task<> Invert() {
    std::vector<std::pair<uint32_t, uint64_t>> values;
    StringList strings;
    const PackIndex::KeyVisitor add = [&](std::string_view key, uint32_t row) {
      if (row >= index_.row_count || (HasCodes(type()) && key.size() != 8)) return;
      if (!HasCodes(type()) && (strings.empty() || strings[strings.size() - 1] != key))
        strings.Add(key);
      values.emplace_back(row, HasCodes(type()) ? CodeOfKey(key) : strings.size() - 1);
    };
    co_await index_.ForEachKey(add);

    strings_ = std::move(strings);
    starts_.assign(index_.row_count + size_t{2}, 0);
    for (const auto& value : values) ++starts_[value.first + 2];
    std::partial_sum(starts_.begin(), starts_.end(), starts_.begin());
    codes_.resize(values.size());
    for (const auto& [row, code] : values) codes_[starts_[row + 1]++] = code;
  }

  PackIndex& index_;
  StringList strings_;
  std::vector<size_t> starts_;  // Of each row's codes.
  std::vector<uint64_t> codes_;
};

}  // namespace

std::unique_ptr<ValueReader> NewKeyReader(PackIndex& index) {
  return std::make_unique<KeyReader>(index);
}

}  // namespace packseek
