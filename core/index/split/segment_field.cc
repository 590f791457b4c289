#include "index/split/segment_field.h"

#include <utility>

#include "base/codec/coding.h"

namespace packseek {
namespace {

Range Inside(Range section, Range part) {
  const Range outside_any_file = {UINT64_MAX - 1, UINT64_MAX};
  return Range::Sized(0, section.size()).Contains(part) ? part + section.begin : outside_any_file;
}

}  // namespace

SegmentField::SegmentField(Container& split, const tantivy::Segment& segment, size_t segment_number,
                           uint32_t id, const tantivy::FieldOptions& options, const Json& notes)
    : split_(split),
      segment_(segment),
      segment_number_(segment_number),
      id_(id),
      options_(options) {
  if (notes.is_object()) notes_ = FieldNotes::FromJson(notes);
}

Task<tantivy::TermDictionary*> SegmentField::Dictionary() {
  if (tantivy::TermDictionary* known = dictionary_.get()) co_return known;
  const std::string section = TermsSection(segment_number_, id_);

  Range terms = Section(tantivy::kTerms);
  if (split_.head && split_.head->HasSection(section)) {
    terms = split_.Find(TermsCopyFile(segment_number_, id_)).value_or(terms);
    const std::string bytes = co_await split_.head->ReadSection(file(), section);
    tantivy::TermIndex index = co_await tantivy::TermIndex::Decode(bytes);
    co_return dictionary_.Emplace(file(), terms, std::move(index));
  }
  tantivy::TermIndex index = co_await tantivy::ReadTermIndex(file(), terms);
  co_return dictionary_.Emplace(file(), terms, std::move(index));
}

Task<uint64_t> SegmentField::TokenTotal() {
  const Range range = Section(tantivy::kPostings).First(tantivy::Segment::kTokenTotalSize);
  const Bytes bytes = co_await file().Read(range);
  co_return Decoder(bytes.view()).U64();
}

Range SegmentField::Postings(Range in_section) const {
  return Inside(Section(tantivy::kPostings).WithoutFirst(tantivy::Segment::kTokenTotalSize),
                in_section);
}

Range SegmentField::Positions(const tantivy::TermRun& run) const {
  return Inside(Section(tantivy::kPositions), run.positions());
}

tantivy::PostingList SegmentField::List(const tantivy::TermRun& term) const {
  return {Postings(term.postings()), term.docs(), options().record, row_count()};
}

Range SegmentField::PostingNorms(const tantivy::TermRun& term) const {
  const std::optional<Range> norms = split_.Find(kPostingNormsFile);
  if (!notes_ || !norms || !options().has_norms) return {};
  return Inside(*norms, Range{term.begin.docs, term.end.docs} + notes_->posting_norms);
}

}  // namespace packseek
