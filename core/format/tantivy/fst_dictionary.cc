#include "format/tantivy/fst_dictionary.h"

#include <algorithm>
#include <memory>
#include <utility>

#include "base/codec/bit_stream.h"
#include "base/features.h"
#include "format/tantivy/field_writer.h"
#include "format/tantivy/fst.h"

namespace packseek::tantivy {
namespace {

constexpr uint32_t kFstDictionaryVersion = 1;
constexpr size_t kFstDictionaryFooterSize = 12;
constexpr uint64_t kTermsPerBlock = 256;
constexpr size_t kRecordSize = 39;

// The first term is in the record. Each other has its two starts and its count, and the ends
// follow.
void WriteTermBlock(std::span<const TermSizes> terms, TermMark& start, std::string& records,
                    RopeWriter& packed) {
  TermMark total;
  for (const TermSizes& term : terms) {
    if (&term != terms.data()) total.docs |= term.docs;
    total.postings += term.postings;
    total.positions += term.positions;
  }
  PutU64(records, packed.size());
  PutU32(records, terms[0].docs);
  PutU64(records, start.postings);
  PutU32(records, terms[0].postings);
  PutU64(records, start.positions);
  PutU32(records, terms[0].positions);
  for (const uint64_t largest : {total.docs, total.postings, total.positions})
    PutU8(records, StreamWidth(largest));

  BitWriter bits(packed.out());
  TermMark end;
  for (size_t i = 0; i < terms.size(); ++i) {
    bits.Write(end.postings += terms[i].postings, StreamWidth(total.postings));
    bits.Write(end.positions += terms[i].positions, StreamWidth(total.positions));
    if (i + 1 < terms.size()) bits.Write(terms[i + 1].docs, StreamWidth(total.docs));
  }
  bits.Finish();
  start.postings += total.postings;
  start.positions += total.positions;
}

}  // namespace

Rope WriteFstDictionary(const KeyScan& keys, const Rope& sizes, Scratch& scratch) {
  RopeWriter records(scratch);
  RopeWriter packed(scratch);
  TermMark start;
  for (Range rest = {0, keys.count}; !rest.empty(); rest = rest.WithoutFirst(kTermsPerBlock))
    WriteTermBlock(sizes.Items<TermSizes>(rest.First(kTermsPerBlock)), start, records.out(),
                   packed);

  RopeWriter section(scratch);
  section.Append(WriteFst(keys, scratch));
  const uint64_t fst_size = section.size();
  PutU64(section.out(), records.size());
  PutU64(section.out(), keys.count);
  records.MoveTo(section);
  packed.MoveTo(section);
  std::string& out = section.out();
  PutU64(out, section.size() - fst_size);
  PutU32(out, kFstDictionaryVersion);
  PutU32(out, kFstDictionary);
  return section.Finish();
}

Task<TermIndex> FstDictionary::Read(File& file, Range bytes) {
  const Bytes whole = co_await file.Read(bytes);
  std::optional<TermIndex> index = Open(whole);
  if (!index) co_await Damaged("the dictionary at byte ", bytes.begin, " cannot be read");
  co_return *std::move(index);
}

std::optional<TermIndex> FstDictionary::Open(Bytes bytes) {
  auto dictionary = std::make_shared<FstDictionary>();
  const Extent all = {0, dictionary->bytes_ = std::move(bytes)};
  Decoder footer(all.View(all.range().Last(kFstDictionaryFooterSize)));
  const Range offsets = all.range().WithoutLast(kFstDictionaryFooterSize).Last(footer.U64());
  Decoder in(all.View(offsets));
  const uint64_t records_size = in.U64();
  dictionary->term_count_ = in.U64();
  dictionary->records_ = in.Take(records_size);
  dictionary->packed_ = in.rest();
  dictionary->fst_ = all.View({0, offsets.begin});
  const uint64_t block_count = DivideRoundingUp(dictionary->term_count_, kTermsPerBlock);
  if (footer.U32() != kFstDictionaryVersion || !in.ok() ||
      records_size / kRecordSize != block_count) {
    return std::nullopt;
  }

  TermIndex index = {.docs = {0}, .postings = {0}, .fst = dictionary};
  for (size_t block = 0; block < block_count; ++block) {
    const std::vector<TermMark> marks = dictionary->Marks(block, index.docs.back());
    if (marks.empty()) return std::nullopt;
    const std::optional<StringList> last =
        ReadFstKeys(dictionary->fst_, marks.back().ordinal - 1, 1);
    if (!last) return std::nullopt;
    if (block + 1 < block_count) index.blocks.separators.Add((*last)[0]);
    index.blocks.offsets.push_back(0);
    index.blocks.ordinals.push_back(marks.back().ordinal);
    index.docs.push_back(marks.back().docs);
    index.postings.push_back(marks.back().postings);
  }
  return index;
}

std::vector<TermMark> FstDictionary::Marks(size_t number, uint64_t docs) const {
  Decoder in(records_.substr(number * kRecordSize));
  const uint64_t offset = in.U64();
  uint64_t doc_count = in.U32();
  TermMark first = {number * kTermsPerBlock, docs, in.U64()};
  in.U32();
  first.positions = in.U64();
  in.U32();
  const std::array<unsigned, 3> widths = {in.U8(), in.U8(), in.U8()};
  if (offset > packed_.size() || *std::max_element(widths.begin(), widths.end()) > 56) return {};

  uint64_t bit = 8 * offset;
  const auto next = [&](unsigned width) {
    return ReadBits(packed_, std::exchange(bit, bit + width), width);
  };
  std::vector<TermMark> marks = {first};
  while (marks.back().ordinal < std::min(term_count_, first.ordinal + kTermsPerBlock)) {
    marks.push_back({marks.back().ordinal + 1, marks.back().docs + doc_count,
                     first.postings + next(widths[1]), first.positions + next(widths[2])});
    doc_count = next(widths[0]);
  }
  return marks;
}

std::optional<TermBlock> FstDictionary::Block(size_t number, uint64_t docs) const {
  if (!kFeatures.foreign_splits) return std::nullopt;
  std::vector<TermMark> marks = Marks(number, docs);
  std::optional<StringList> keys = ReadFstKeys(fst_, number * kTermsPerBlock, marks.size() - 1);
  if (!keys) return std::nullopt;
  return TermBlock{*std::move(keys), std::move(marks)};
}

}  // namespace packseek::tantivy
