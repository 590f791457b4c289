#include "index/split/norm_reader.h"

#include <algorithm>
#include <utility>

#include "base/compact_sort.h"

namespace packseek {
namespace {

constexpr uint64_t kUnknown = UINT64_MAX;

// Adds the byte at `offset` to `ranges`, of which those from `first` on may grow to take it.
void Cover(uint64_t offset, size_t first, std::vector<Range>& ranges) {
  if (ranges.size() == first || offset > ranges.back().end + PageChecksums::kPageSize) {
    ranges.push_back({offset, offset});
  }
  ranges.back().end = offset + 1;
}

}  // namespace

void NormReader::AddSource(const Source& source) {
  const auto place =
      std::partition_point(rarest_first_.begin(), rarest_first_.end(), [&](const Source& s) {
        return std::pair(s.term.docs(), s.term.begin.ordinal) <=
               std::pair(source.term.docs(), source.term.begin.ordinal);
      });
  rarest_first_.insert(place, source);
}

Range NormReader::BytesToPrefetch(const Source& source) const {
  for (const Source& rarer : rarest_first_) {
    if (rarer.postings == source.postings) break;
    if (rarer.required) return {};
  }
  Range bytes = field_.PostingNorms(source.term);
  if (bytes.empty()) bytes = field_.RowNorms();
  return field_.file().Cost(bytes) <= kLargeRead ? bytes : Range();
}

std::optional<NormCursor> NormReader::NewCursor(const tantivy::TermRun& term,
                                                Status& damage) const {
  if (!field_.options().has_norms) return NormCursor();
  const auto cached = [&](Range bytes, uint64_t count) {
    return bytes.size() == count ? field_.file().Cached(bytes) : std::nullopt;
  };
  if (const auto own = cached(field_.PostingNorms(term), term.docs()))
    return NormCursor(*own, /*are_by_row=*/false);
  if (const auto all = cached(field_.RowNorms(), field_.row_count()))
    return NormCursor(*all, /*are_by_row=*/true);
  for (const Source& source : rarest_first_) {
    if (!source.required) continue;
    const tantivy::PostingList list = field_.List(source.term);
    const auto norms = cached(field_.PostingNorms(source.term), list.doc_count);
    const auto postings = field_.file().Cached(list.bytes);
    if (norms && postings) return NormCursor(*norms, {list, *postings, damage});
  }
  return std::nullopt;
}

std::vector<uint64_t> NormReader::Locate(std::span<const uint32_t> rows,
                                         std::vector<Range>& ranges) const {
  std::vector<uint64_t> offsets(rows.size(), kUnknown);
  size_t unknown = rows.size();
  for (const Source& source : rarest_first_) {
    const Range norms = field_.PostingNorms(source.term);
    if (norms.empty() || unknown == 0) continue;
    const size_t first_range = ranges.size();
    tantivy::ForEachEntry(*source.postings, rows, [&](size_t entry, size_t i) {
      if (offsets[i] != kUnknown) return;
      offsets[i] = norms.begin + source.postings->ranks[entry];
      Cover(offsets[i], first_range, ranges);
      --unknown;
    });
  }
  const size_t first_range = ranges.size();
  for (size_t i = 0; i < rows.size() && unknown > 0; ++i) {
    if (offsets[i] != kUnknown) continue;
    offsets[i] = field_.RowNorms().begin + rows[i];
    Cover(offsets[i], first_range, ranges);
  }
  return offsets;
}

Task<std::vector<uint8_t>> NormReader::Read(std::span<const uint32_t> rows) const {
  std::vector<uint8_t> norms(rows.size(), tantivy::kNormOfOneToken);
  if (!field_.options().has_norms || rows.empty()) co_return norms;
  if (field_.RowNorms().size() != field_.row_count()) {
    co_await Damaged("field ", Quoted(field_.options().name), " lacks norms");
  }

  std::vector<Range> ranges;
  const std::vector<uint64_t> offsets = Locate(rows, ranges);
  const auto by_begin = [](Range a, Range b) { return a.begin < b.begin; };
  CompactSort(ranges, by_begin);
  const Extents bytes = co_await field_.file().ReadAll(std::move(ranges));
  // Most are in the extent of the one before.
  const Extent* extent = nullptr;
  for (size_t i = 0; i < rows.size(); ++i) {
    const Range norm = Range::Sized(offsets[i], 1);
    if (extent == nullptr || !extent->range().Contains(norm)) extent = bytes.Find(norm);
    norms[i] = extent->View(norm).front();
  }
  co_return norms;
}

}  // namespace packseek
