// Reads a term's postings for many rows at once, so that their bytes share round trips.
#pragma once

#include <algorithm>
#include <cstdint>
#include <optional>
#include <span>
#include <string_view>
#include <vector>

#include "base/codec/intersect.h"
#include "base/codec/row_set.h"
#include "format/tantivy/posting_blocks.h"
#include "format/tantivy/term_dictionary.h"
#include "io/file.h"

namespace packseek::tantivy {

// How much of Postings is filled in. Each level has those before it.
enum class Detail { kRows, kScoring, kPositions };

// Some or all entries of a list, by ascending row.
struct Postings {
  std::vector<uint32_t> rows;
  std::vector<uint32_t> ranks;  // Each row's place in the whole list.
  std::vector<uint32_t> frequencies;
  std::vector<uint64_t> first_positions;  // Each row's place among the term's positions.
};

// Calls `visit(entry, i)` wherever postings.rows[entry] == rows[i]. `rows` ascend.
template <typename Visitor>
void ForEachEntry(const Postings& postings, std::span<const uint32_t> rows, Visitor visit) {
  if (std::equal(rows.begin(), rows.end(), postings.rows.begin(), postings.rows.end())) {
    for (size_t i = 0; i < rows.size(); ++i) visit(i, i);
    return;
  }
  std::vector<uint32_t> entries(rows.size());
  entries.resize(Intersect(postings.rows, rows, entries.data()));
  size_t i = 0;
  for (const uint32_t entry : entries) {
    while (rows[i] != postings.rows[entry]) ++i;
    visit(entry, i);
  }
}

// Reads the entries of the ascending `wanted` rows, or all. Of a large list it fetches only the
// blocks that may hold them, at the price of a second round trip.
Task<Postings> ReadPostings(File& file, PostingList list,
                            std::optional<std::span<const uint32_t>> wanted, Detail detail);

// Adds all rows of `list`, whose bytes are `bytes`, to `rows`.
Status CollectRows(const PostingList& list, std::string_view bytes, RowCollector& rows);
// The same for the neighbouring terms between `marks`, whose lists together are `lists`.
Status CollectRows(const PostingList& lists, std::span<const TermMark> marks,
                   std::string_view bytes, RowCollector& rows);

}  // namespace packseek::tantivy
