#pragma once

#include <cstdint>
#include <functional>
#include <memory>
#include <optional>
#include <span>
#include <string>
#include <string_view>
#include <vector>

#include "format/tantivy/sstable.h"
#include "io/file.h"
#include "query/key_filter.h"

namespace packseek::tantivy {

// A field's section of the .term file ends with the kind of its dictionary.
inline constexpr uint32_t kFstDictionary = 1;
inline constexpr uint32_t kSstableDictionary = 2;

class FstDictionary;

// A place between two terms, as running totals of the terms before it.
struct TermMark {
  uint64_t ordinal = 0;
  uint64_t docs = 0;  // Without TermIndex's totals, these count from the start of a block.
  uint64_t postings = 0;
  uint64_t positions = 0;
};

// Neighbouring terms, perhaps just one or none. Their postings are neighbours too.
struct TermRun {
  TermMark begin;
  TermMark end;
  bool knows_docs = true;

  bool empty() const { return begin.ordinal == end.ordinal; }
  uint64_t docs() const { return end.docs - begin.docs; }
  Range postings() const { return {begin.postings, end.postings}; }
  Range positions() const { return {begin.positions, end.positions}; }
};

struct TermBlock {
  // Those around the terms that it has of `run`; at least one.
  std::span<const TermMark> MarksOf(const TermRun& run) const;

  StringList keys;
  std::vector<TermMark> marks;  // One more than keys.
};

// The terms that pass a filter.
struct FoundTerms {
  // Whether some runs also have terms that do not pass. That keeps many near runs in little memory.
  bool has_gaps() const { return runs.size() < ordinals.size(); }

  std::vector<CodeRange> ordinals;
  std::vector<TermRun> runs;
  uint64_t count = 0;
  uint64_t docs = 0;  // The sum of their counts; only a guess unless `knows_docs`.
  bool knows_docs = true;
};

// Tantivy's index of blocks and, in our splits, running totals at each block's start and at the
// end. With them, a range of any width is counted from the two blocks at its ends.
struct TermIndex {
  static StatusOr<TermIndex> Decode(std::string_view bytes);
  std::string Encode() const;

  bool has_totals() const { return !docs.empty(); }

  SstableIndex blocks;
  std::vector<uint64_t> docs;
  std::vector<uint64_t> postings;

  bool has_values = true;                    // False of a column's strings, which are only keys.
  std::shared_ptr<const FstDictionary> fst;  // If there is one, it has the blocks.
};

// Reads Tantivy's own index from a field's section of the .term file.
Task<TermIndex> ReadTermIndex(File& file, Range section);

// The sorted terms of a field, or the strings of a column. Any threads may use it.
class TermDictionary {
 public:
  using Visitor = std::function<void(std::string_view key, const TermRun& term)>;
  using BlockVisitor = std::function<void(const TermBlock&)>;

  TermDictionary(File& file, Range section, TermIndex index)
      : file_(file), section_(section), index_(std::move(index)) {}

  uint64_t term_count() const { return index_.blocks.ordinals.back(); }

  // The terms in `range`, found by reading at most two blocks.
  Task<TermRun> Locate(KeyRange range);

  Task<FoundTerms> Find(const KeyFilter& filter);
  // The keys of the terms with these ascending numbers.
  Task<std::vector<std::string>> Keys(std::span<const uint64_t> ordinals);
  Task<> ForEachKey(std::span<const uint64_t> ordinals,
                    const std::function<void(std::string_view)>& visit);
  // The lowest or highest terms, as few as have `docs` postings. Without totals, just one block's.
  Task<KeyRange> Outermost(uint64_t docs, bool highest);

  // Call `visit` on each term, in order.
  Task<> ForEach(KeyRange range, const Visitor& visit);
  Task<> ForEach(TermRun run, const Visitor& visit);

  // The blocks that hold `run`, and perhaps other terms.
  Task<> ForEachBlock(const TermRun& run, BlockVisitor visit, bool may_cache = true);

  // The bytes that ForEach reads.
  Range BytesOf(const KeyRange& range) const { return BytesOf(BlocksOf(range)); }
  Range BytesOf(const TermRun& run) const { return BytesOf(BlocksOf(run)); }

  // Postings that include those of `range`, if the index alone can tell.
  std::optional<Range> PostingsAround(const KeyRange& range) const;

 private:
  // These two give ranges of block numbers.
  Range BlocksOf(const KeyRange& range) const;
  Range BlocksOf(const TermRun& run) const;
  Range BytesOf(Range blocks) const;

  // Before the first term that is at least `key`; with no key, after the last.
  Task<TermMark> Seek(size_t block, std::optional<std::string> key);
  Task<> ForEachBlock(Range blocks, BlockVisitor visit, bool may_cache = true);
  // `blocks` ascend.
  Task<> ForEachBlock(std::vector<size_t> blocks, BlockVisitor visit, bool may_cache = true);
  Task<FoundTerms> Search(const KeyFilter& filter);
  std::optional<TermBlock> Parse(size_t number, std::string_view bytes) const;
  StatusOr<std::shared_ptr<const TermBlock>> Decode(size_t number, std::string_view bytes,
                                                    bool is_worth_caching = true);

  File& file_;
  Range section_;
  TermIndex index_;
  BlockCache::Table decoded_;  // TermBlocks, by number.
};

}  // namespace packseek::tantivy
