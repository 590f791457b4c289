#include "format/tantivy/term_dictionary.h"

#include <algorithm>
#include <numeric>
#include <utility>

#include "base/codec/sorted_lists.h"
#include "base/features.h"
#include "format/tantivy/fst_dictionary.h"

namespace packseek::tantivy {
namespace {

TermDictionary::BlockVisitor TermByTerm(const TermDictionary::Visitor& visit) {
  return [&visit](const TermBlock& terms) {
    for (size_t i = 0; i < terms.keys.size(); ++i)
      visit(terms.keys[i], {terms.marks[i], terms.marks[i + 1]});
  };
}

void AddFound(const TermRun& term, FoundTerms& found) {
  constexpr size_t kManyRuns = 256;
  constexpr uint64_t kMostTermsInGap = 128;
  found.docs += term.docs();
  ++found.count;
  std::vector<TermRun>& runs = found.runs;
  const uint64_t ordinal = term.begin.ordinal;
  if (runs.empty() || runs.back().end.ordinal != ordinal) {
    found.ordinals.push_back({ordinal});
    // The postings in such a gap would be read anyway.
    const bool is_near = kFeatures.long_lists && runs.size() >= kManyRuns &&
                         ordinal - runs.back().end.ordinal <= kMostTermsInGap &&
                         term.begin.postings - runs.back().end.postings < PageChecksums::kPageSize;
    if (!is_near) runs.push_back(term);
  }
  found.ordinals.back().last = ordinal;
  runs.back().end = term.end;
}

}  // namespace

std::span<const TermMark> TermBlock::MarksOf(const TermRun& run) const {
  const uint64_t first = marks.front().ordinal;
  const uint64_t last = first + marks.size() - 1;
  const uint64_t begin = std::clamp(run.begin.ordinal, first, last);
  return std::span(marks).subspan(begin - first,
                                  std::clamp(run.end.ordinal, begin, last) - begin + 1);
}

std::string TermIndex::Encode() const {
  std::string out;
  PutLeb(out, blocks.separators.size());
  PutKeys(out, blocks.separators);
  for (const auto* totals : {&blocks.offsets, &blocks.ordinals, &docs, &postings}) {
    PutAscending(out, *totals);
  }
  return out;
}

StatusOr<TermIndex> TermIndex::Decode(std::string_view bytes) {
  Decoder in(bytes);
  TermIndex index;
  const size_t separators = in.Count(in.Leb());
  index.blocks.separators = ReadKeys(in, separators);
  for (auto* totals :
       {&index.blocks.offsets, &index.blocks.ordinals, &index.docs, &index.postings}) {
    *totals = ReadAscending(in, separators + 2);
  }
  if (!in.ok()) return Damaged("a table of dictionary blocks cannot be read");
  return index;
}

Task<TermIndex> ReadTermIndex(File& file, Range section) {
  TermIndex index;
  if (section.empty()) co_return index;
  const Bytes kind = co_await file.Read(section.Last(4));
  if (Decoder(kind.view()).U32() == kFstDictionary) {
    Task<TermIndex> reading = kFeatures.foreign_splits
                                  ? FstDictionary::Read(file, section.WithoutLast(4))
                                  : Lacking<TermIndex>();
    TermIndex index = co_await std::move(reading);
    co_return index;
  }
  SstableIndex blocks = co_await ReadSstableIndex(file, section.WithoutLast(4));
  index.blocks = std::move(blocks);
  co_return index;
}

Range TermDictionary::BlocksOf(const KeyRange& range) const {
  const SstableIndex& blocks = index_.blocks;
  if (blocks.block_count() == 0) return {};
  size_t last = blocks.block_count() - 1;
  if (range.end) {
    // An end just after a key belongs to that key's block.
    std::string_view key = *range.end;
    if (key.ends_with('\0')) key.remove_suffix(1);
    last = blocks.BlockOf(key);
  }
  return {std::min(blocks.BlockOf(range.begin), last), last + 1};
}

Range TermDictionary::BlocksOf(const TermRun& run) const {
  if (run.begin.ordinal >= run.end.ordinal) return {};
  const std::vector<uint64_t>& ordinals = index_.blocks.ordinals;
  const auto blocks_starting_before = [&](uint64_t ordinal) {
    return static_cast<uint64_t>(
        std::lower_bound(ordinals.begin() + 1, ordinals.end() - 1, ordinal) - ordinals.begin());
  };
  return {blocks_starting_before(run.begin.ordinal + 1) - 1,
          blocks_starting_before(run.end.ordinal)};
}

Range TermDictionary::BytesOf(Range blocks) const {
  const std::vector<uint64_t>& offsets = index_.blocks.offsets;
  return Range{offsets[blocks.begin], offsets[blocks.end]} + section_.begin;
}

std::optional<Range> TermDictionary::PostingsAround(const KeyRange& range) const {
  if (!index_.has_totals()) return std::nullopt;
  const Range blocks = BlocksOf(range);
  return Range{index_.postings[blocks.begin], index_.postings[blocks.end]};
}

Task<TermRun> TermDictionary::Locate(KeyRange range) {
  const Range blocks = BlocksOf(range);
  if (blocks.empty()) co_return TermRun();
  std::vector<Task<TermMark>> seeks;
  seeks.push_back(Seek(blocks.begin, range.begin));
  seeks.push_back(Seek(blocks.end - 1, range.end));
  const std::vector<TermMark> marks = co_await All(seeks);
  co_return TermRun{marks[0], marks[1], index_.has_totals() || blocks.size() == 1};
}

Task<TermMark> TermDictionary::Seek(size_t block, std::optional<std::string> key) {
  if (key && key->empty()) co_return TermMark();
  if (!key && index_.has_totals()) {
    co_return TermMark{term_count(), index_.docs.back(), index_.postings.back()};
  }
  const Bytes bytes = co_await file_.Read(BytesOf(Range::Sized(block, 1)));
  const std::shared_ptr<const TermBlock> terms = co_await Decode(block, bytes.view());
  co_return key ? terms->marks[terms->keys.LowerBound(*key)] : terms->marks.back();
}

Task<> TermDictionary::ForEach(KeyRange range, const Visitor& visit) {
  const Visitor visit_inside = [&](std::string_view key, const TermRun& term) {
    if (key >= range.begin && (!range.end || key < *range.end)) visit(key, term);
  };
  co_await ForEachBlock(BlocksOf(range), TermByTerm(visit_inside));
}

Task<> TermDictionary::ForEach(TermRun run, const Visitor& visit) {
  const Visitor visit_inside = [&](std::string_view key, const TermRun& term) {
    if (term.begin.ordinal >= run.begin.ordinal && term.end.ordinal <= run.end.ordinal) {
      visit(key, term);
    }
  };
  co_await ForEachBlock(BlocksOf(run), TermByTerm(visit_inside));
}

Task<FoundTerms> TermDictionary::Find(const KeyFilter& filter) {
  FoundTerms found;
  if (const KeyFilter scan = filter.AsScanIfLong(); scan.tests_each_key()) {
    FoundTerms searched = co_await Search(scan);
    co_return searched;
  }
  std::vector<Task<TermRun>> lookups;
  for (size_t i = 0; i < filter.ranges().size(); ++i) lookups.push_back(Locate(filter.ranges()[i]));
  const std::vector<TermRun> runs = co_await All(lookups);
  for (const TermRun& run : runs) {
    if (run.empty()) continue;
    found.runs.push_back(run);
    found.ordinals.push_back({run.begin.ordinal, run.end.ordinal - 1});
    found.count += run.end.ordinal - run.begin.ordinal;
    found.docs += run.knows_docs ? run.docs() : run.postings().size();
    found.knows_docs &= run.knows_docs;
  }
  co_return found;
}

Task<FoundTerms> TermDictionary::Search(const KeyFilter& filter) {
  const StringList& separators = index_.blocks.separators;
  std::vector<size_t> blocks;
  const Range within = BlocksOf(filter.ranges()[0]);
  for (size_t block = within.begin; block < within.end; ++block) {
    const auto high = block < separators.size() ? std::optional(separators[block]) : std::nullopt;
    if (filter.MayMatchBetween(block == 0 ? "" : separators[block - 1], high))
      blocks.push_back(block);
  }
  FoundTerms found;
  const Visitor add_if_passing = [&](std::string_view key, const TermRun& term) {
    if (filter.Matches(key)) AddFound(term, found);
  };
  // A long list would fill the cache with the decoded blocks of every segment, however small.
  co_await ForEachBlock(std::move(blocks), TermByTerm(add_if_passing), !filter.scans_long_list());
  co_return found;
}

Task<std::vector<std::string>> TermDictionary::Keys(std::span<const uint64_t> ordinals) {
  std::vector<std::string> keys;
  const std::function<void(std::string_view)> add = [&](std::string_view key) {
    keys.emplace_back(key);
  };
  co_await ForEachKey(ordinals, add);
  co_return keys;
}

Task<> TermDictionary::ForEachKey(std::span<const uint64_t> ordinals,
                                  const std::function<void(std::string_view)>& visit) {
  std::vector<size_t> blocks;
  for (const uint64_t ordinal : ordinals) {
    if (ordinal >= term_count()) co_await Damaged("a column points past its dictionary");
    if (blocks.empty() || ordinal >= index_.blocks.ordinals[blocks.back() + 1])
      blocks.push_back(BlocksOf(TermRun{{ordinal}, {ordinal + 1}}).begin);
  }
  const Visitor visit_if_wanted = [&](std::string_view key, const TermRun& term) {
    for (; !ordinals.empty() && ordinals.front() == term.begin.ordinal;
         ordinals = ordinals.subspan(1))
      visit(key);
  };
  co_await ForEachBlock(std::move(blocks), TermByTerm(visit_if_wanted));
  if (!ordinals.empty()) co_await Damaged("a column points past its dictionary");
}

Task<KeyRange> TermDictionary::Outermost(uint64_t docs, bool highest) {
  const size_t block_count = index_.blocks.block_count();
  if (block_count == 0) co_return KeyRange();
  const auto docs_beyond = [&](size_t block) -> uint64_t {
    if (!index_.has_totals()) return 0;
    return highest ? index_.docs.back() - index_.docs[block + 1] : index_.docs[block];
  };
  const auto nth = [&](size_t n) { return highest ? block_count - 1 - n : n; };
  size_t passed = 0;
  while (index_.has_totals() && passed + 1 < block_count && docs_beyond(nth(passed + 1)) < docs) {
    ++passed;
  }
  const size_t block = nth(passed);
  const Bytes bytes = co_await file_.Read(BytesOf(Range::Sized(block, 1)));
  const std::shared_ptr<const TermBlock> terms = co_await Decode(block, bytes.view());

  KeyRange range;
  uint64_t gathered = docs_beyond(block);
  for (size_t n = 0; n < terms->keys.size() && gathered < docs; ++n) {
    const size_t i = highest ? terms->keys.size() - 1 - n : n;
    gathered += terms->marks[i + 1].docs - terms->marks[i].docs;
    range = highest ? KeyRange{std::string(terms->keys[i])}
                    : KeyRange{"", KeyRange::After(terms->keys[i])};
  }
  co_return range;
}

Task<> TermDictionary::ForEachBlock(const TermRun& run, BlockVisitor visit, bool may_cache) {
  return ForEachBlock(BlocksOf(run), std::move(visit), may_cache);
}

Task<> TermDictionary::ForEachBlock(Range blocks, BlockVisitor visit, bool may_cache) {
  std::vector<size_t> numbers(blocks.size());
  std::iota(numbers.begin(), numbers.end(), blocks.begin);
  return ForEachBlock(std::move(numbers), std::move(visit), may_cache);
}

Task<> TermDictionary::ForEachBlock(std::vector<size_t> blocks, BlockVisitor visit,
                                    bool may_cache) {
  std::vector<Range> ranges;
  ranges.reserve(blocks.size());
  for (const size_t block : blocks) ranges.push_back(BytesOf(Range::Sized(block, 1)));
  const Extents bytes = co_await file_.ReadAll(ranges);
  // Decoded, a block takes some 20 kB, so a long scan would push all else out of the cache.
  constexpr size_t kLongestCachedScan = 128;
  for (size_t i = 0; i < blocks.size(); ++i) {
    const std::shared_ptr<const TermBlock> terms = co_await Decode(
        blocks[i], bytes.View(ranges[i]), may_cache && blocks.size() <= kLongestCachedScan);
    visit(*terms);
    co_await Checkpoint();
  }
}

std::optional<TermBlock> TermDictionary::Parse(size_t number, std::string_view bytes) const {
  const std::vector<uint64_t>& ordinals = index_.blocks.ordinals;
  const std::string payload = UnpackSstableBlock(bytes).value_or("");
  Decoder in(payload);
  const auto next = [&] { return index_.has_values ? in.VInt() : 0; };
  const size_t count = in.Count(ordinals[number + 1] - ordinals[number]);
  in.Require(!index_.has_values || next() == count);

  TermMark mark = {ordinals[number], index_.has_totals() ? index_.docs[number] : 0, next(), next()};
  TermBlock block;
  block.marks.reserve(count + 1);
  block.marks.push_back(mark);
  for (size_t i = 0; i < count; ++i) {
    mark = {mark.ordinal + 1, mark.docs + next(), mark.postings + next(), mark.positions + next()};
    block.marks.push_back(mark);
  }
  block.keys = ReadKeys(in, count);
  return in.ok() ? std::optional(std::move(block)) : std::nullopt;
}

StatusOr<std::shared_ptr<const TermBlock>> TermDictionary::Decode(size_t number,
                                                                  std::string_view bytes,
                                                                  bool is_worth_caching) {
  if (std::shared_ptr<const TermBlock> known = decoded_.Get<TermBlock>(number)) return known;
  std::optional<TermBlock> block =
      index_.fst ? index_.fst->Block(number, index_.docs[number]) : Parse(number, bytes);
  if (!block) {
    return Damaged("the dictionary block at byte ", BytesOf(Range::Sized(number, 1)).begin,
                   " cannot be read");
  }
  const uint64_t charge = block->keys.footprint() + block->marks.size() * sizeof(TermMark);
  const auto decoded = std::make_shared<const TermBlock>(*std::move(block));
  if (is_worth_caching) decoded_.Put(number, decoded, charge);
  return decoded;
}

}  // namespace packseek::tantivy
