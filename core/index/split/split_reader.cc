#include "index/split/split_reader.h"

#include <utility>

#include "exec/match/boolean.h"
#include "index/split/document.h"
#include "index/split/exact_values.h"
#include "index/split/leaf_reader.h"
#include "index/split/phrase_clause.h"
#include "index/split/scan_clauses.h"
#include "index/split/term_clause.h"
#include "io/memory_tally.h"
#include "types/key.h"

namespace packseek {
namespace {

// Find returns nothing else.
const Leaf& AsLeaf(const Field& field) { return static_cast<const Leaf&>(field); }

// The terms of the one value that `filter` passes: two for a float's zero. None for a range.
std::vector<std::string> TermsOfValue(FieldType type, const KeyFilter& filter) {
  const KeyRange range = filter.ranges()[0];
  if (!HasCodes(type))
    return range.is_one_key() ? std::vector{range.begin} : std::vector<std::string>();
  const CodeRange codes = filter.Codes().front();
  if (type == FieldType::kDate) {
    return {KeyOfCode(IntCode(IntFromCode(codes.first) / kNanosPerSecond * kNanosPerSecond))};
  }
  if (codes.first == codes.last) return {KeyOfCode(codes.first)};
  return {KeyOfCode(codes.first), KeyOfCode(codes.last)};
}

Task<> OpenStore(SplitSegment& segment) { co_await segment.Store(); }

}  // namespace

ClausePtr SplitReader::LiveRows() {
  return segment_.has_deletes() ? NotDeleted(segment_) : nullptr;
}

std::vector<const Field*> SplitReader::Find(std::string_view name) {
  const std::optional<FieldPath> place = ResolveName(split_, name);
  std::vector<Leaf>& leaves = leaves_[std::string(name)];
  if (place && leaves.empty()) leaves = LeavesAt(segment_, *place, name);
  std::vector<const Field*> fields;
  fields.reserve(leaves.size());
  for (const Leaf& leaf : leaves) fields.push_back(&leaf);
  return fields;
}

StatusOr<ClausePtr> SplitReader::Present(std::string_view name) {
  std::vector<FieldPath> places;
  if (const std::optional<FieldPath> place = ResolveName(split_, name)) places.push_back(*place);
  const std::string inside = WithoutEscapes(name) + ".";
  for (uint32_t id = 0; id < split_.meta().fields.size(); ++id) {
    if (split_.meta().fields[id].name.starts_with(inside)) places.push_back({id});
  }
  std::vector<ClausePtr> clauses;
  for (const FieldPath& place : places) {
    ASSIGN_OR_RETURN(clauses.emplace_back(), MatchPresent(segment_, place));
  }
  return clauses.empty() ? nullptr : AnyOf(std::move(clauses));
}

StatusOr<ClausePtr> SplitReader::Values(const Field& field, KeyFilter filter) {
  return MatchValues(AsLeaf(field), filter);
}

StatusOr<std::unique_ptr<ValueReader>> SplitReader::Reader(const Field& field) {
  return NewLeafReader(AsLeaf(field));
}

// Unless a mapping names them, they are the text fields or, if there are none, the keywords.
std::vector<std::string> SplitReader::DefaultFields() const {
  std::vector<std::string> names = split_.settings().default_fields;
  for (const FieldType type : {FieldType::kText, FieldType::kKeyword}) {
    if (!names.empty()) break;
    for (const tantivy::FieldOptions& field : split_.meta().fields) {
      if (field.type == type && field.indexed && !field.is_facet()) names.push_back(field.name);
    }
  }
  return names;
}

StatusOr<const Analyzer*> SplitReader::AnalyzerOf(const Field& field) {
  const Leaf& leaf = AsLeaf(field);
  const tantivy::FieldOptions& options = leaf.options();
  const FieldNotes notes = leaf.terms->notes().value_or(FieldNotes());
  if (notes.had_decomposed) RETURN_IF_ERROR(CheckCanCompose());
  StatusOr<const Analyzer*> analyzer = split_.AnalyzerNamed(
      leaf.is_indexed ? options.tokenizer : options.normalizer, notes.is_composed);
  RETURN_IF_ERROR(At(Cat("field ", Quoted(leaf.name)), analyzer.status()));
  return analyzer;
}

const Field& SplitReader::ForRanges(const Field& field) {
  const Leaf& leaf = AsLeaf(field);
  const bool terms_are_the_same =
      leaf.type == FieldType::kKeyword && leaf.options().normalizer == "raw";
  if (!leaf.options().has_column || terms_are_the_same || leaf.options().is_facet()) return field;
  range_leaves_.push_back(leaf);
  range_leaves_.back().is_indexed = false;
  return range_leaves_.back();
}

StatusOr<ClausePtr> SplitReader::Tokens(const Field& field, KeyFilter filter) {
  const Leaf& leaf = AsLeaf(field);
  if (leaf.is_indexed) return MatchTerms(leaf, filter);
  return leaf.options().has_column ? ScanColumn(leaf, std::move(filter))
                                   : MatchValues(leaf, filter);
}

StatusOr<ClausePtr> SplitReader::Words(const Field& field, Phrase phrase, Ranking ranking) {
  const Leaf& leaf = AsLeaf(field);
  if (!leaf.is_indexed) {
    ASSIGN_OR_RETURN(ClausePtr scan,
                     Tokens(leaf, KeyFilter({KeyRange::Only(phrase.tokens[0].text)})));
    return WithScore(std::move(scan), ranking.boost);
  }
  // Tantivy does not weigh one word before a prefix.
  std::optional<float> fixed_score;
  if (phrase.ends_with_prefix && phrase.tokens.size() == 2) std::swap(fixed_score, ranking.boost);
  NormReader& norms = norms_.try_emplace(leaf.terms->id(), *leaf.terms).first->second;
  return WithScore(MatchPhrase(leaf, std::move(phrase), ranking, norms), fixed_score);
}

StatusOr<ClausePtr> SplitReader::RankedValue(const Field& field, KeyFilter filter,
                                             Ranking ranking) {
  const std::vector<std::string> terms = TermsOfValue(field.type, filter);
  if (!AsLeaf(field).is_indexed || terms.empty())
    return SegmentReader::RankedValue(field, filter, ranking);
  ranking.required &= terms.size() == 1;
  std::vector<ClausePtr> clauses;
  for (const std::string& term : terms) {
    ASSIGN_OR_RETURN(clauses.emplace_back(), Words(field, {{{term}}}, ranking));
  }
  if (field.type != FieldType::kDate) return AnyOf(std::move(clauses));
  ASSIGN_OR_RETURN(ClausePtr exact, Values(field, std::move(filter)));
  return AllOf(std::move(clauses.front()), std::move(exact));
}

Task<> SplitReader::ExpectDocuments() { co_await InBackground(OpenStore(segment_)); }

Task<std::vector<std::string>> SplitReader::Documents(const RowSet& rows) {
  tantivy::Store* store = co_await segment_.Store();
  const Scheduler& scheduler = co_await ThisScheduler();
  MemoryTally memory(&scheduler.context());
  std::vector<std::string> documents;
  const tantivy::Store::Visitor render = [&](uint32_t /*row*/, std::string_view bytes) -> Status {
    ASSIGN_OR_RETURN(const auto values, tantivy::ParseDocument(bytes, store->version()));
    ASSIGN_OR_RETURN(documents.emplace_back(), DocumentToJson(values, split_));
    return memory.Add(documents.back().size());
  };
  co_await store->ForEach(rows, render);
  co_return documents;
}

}  // namespace packseek
