#include "index/split/exact_values.h"

#include <algorithm>
#include <utility>

#include "exec/match/boolean.h"
#include "format/tantivy/json_paths.h"
#include "index/split/facet_field.h"
#include "index/split/scan_clauses.h"
#include "index/split/term_clause.h"
#include "text/characters.h"
#include "types/key.h"

namespace packseek {
namespace {

// Patterns of tokens, such that any text that matches `pattern` has a token for each. Where the
// pattern cuts a word, that word may be too long to be a term, or may have been composed.
std::vector<Pattern> TokensImpliedBy(const Pattern& pattern, const Analyzer& analyzer,
                                     const FieldNotes& notes) {
  std::vector<Pattern> implied;
  Pattern longest_infix;
  for (const Pattern::Piece& piece : pattern.pieces()) {
    if (notes.had_decomposed && MayNeedComposing(piece.text)) continue;
    for (TokenStream stream(analyzer, piece.text); stream.Next();) {
      const bool open_start = stream.span().begin == 0 && &piece != &pattern.pieces().front();
      const bool open_end =
          stream.span().end == piece.text.size() && piece.gap != Pattern::Gap::kNone;
      if ((notes.has_long_words || notes.had_decomposed) && (open_start || open_end)) continue;
      Pattern token;
      if (open_start) token.AddGap(Pattern::Gap::kAnyRun);
      token.AddText(stream.token());
      if (open_end) token.AddGap(Pattern::Gap::kAnyRun);
      if (!open_start) {
        implied.push_back(std::move(token));
      } else if (longest_infix.is_literal() ||
                 stream.token().size() > longest_infix.pieces()[1].text.size()) {
        longest_infix = std::move(token);
      }
    }
  }
  // An infix takes a scan of the whole dictionary.
  if (implied.empty() && !longest_infix.is_literal()) implied.push_back(std::move(longest_infix));
  return implied;
}

Status NotKept(const tantivy::FieldOptions& field) {
  return Unsupported("filtering by field ", Quoted(field.name), ", whose values are not stored,");
}

// Looks at each row's values, where they are kept best.
StatusOr<ClausePtr> Scan(const Leaf& leaf, const KeyFilter& filter) {
  const tantivy::FieldOptions& options = leaf.options();
  const bool has_column =
      options.has_column && (!IsString(leaf.type) || options.normalizer == "raw");
  const bool column_may_lose = leaf.type == FieldType::kText || options.date_unit > 1;
  if (has_column && !(column_may_lose && options.stored)) return ScanColumn(leaf, filter);
  if (options.stored) return ScanDocuments(leaf, filter);
  return NotKept(options);
}

// Only the stored document has a text whole. Its tokens can narrow down which to look at.
StatusOr<ClausePtr> MatchWholeTexts(const Leaf& leaf, const KeyFilter& filter) {
  ASSIGN_OR_RETURN(ClausePtr exact, Scan(leaf, filter));
  const std::optional<FieldNotes>& notes = leaf.terms->notes();
  const std::string& tokenizer = leaf.options().tokenizer;
  const bool splits_anywhere_alike =
      tokenizer == "default" || tokenizer == "cjk" || tokenizer == "chinese_compatible";
  if (!notes || !splits_anywhere_alike || filter.ranges().size() > KeyFilter::kMostLookups)
    return exact;
  ASSIGN_OR_RETURN(const Analyzer* analyzer, leaf.segment->split().AnalyzerNamed(tokenizer));

  std::vector<ClausePtr> alternatives;
  for (size_t i = 0; i < filter.ranges().size(); ++i) {
    const KeyRange range = filter.ranges()[i];
    // Words say something only about one text, or about all that share a prefix.
    Pattern pattern;
    pattern.AddText(range.begin);
    if (!range.is_one_key()) {
      pattern.AddGap(Pattern::Gap::kAnyRun);
      if (KeyRange::StartingWith(range.begin).end != range.end) return exact;
    }
    std::vector<ClausePtr> tokens;
    for (const Pattern& token :
         TokensImpliedBy(filter.pattern().value_or(pattern), *analyzer, *notes)) {
      tokens.push_back(MatchTerms(leaf, KeyFilter(token)));
    }
    if (tokens.empty()) return exact;
    alternatives.push_back(AllOf(std::move(tokens)));
  }
  return AllOf(AnyOf(std::move(alternatives)), std::move(exact));
}

// A date's term is cut to whole seconds, and its column perhaps as well. So the rows in the second
// of a bound need their exact value, and no others do.
StatusOr<ClausePtr> MatchDates(const Leaf& leaf, const KeyFilter& filter) {
  const tantivy::FieldOptions& options = leaf.options();
  const auto by_cut_values = [&](const KeyFilter& cut) {
    return leaf.is_indexed ? MatchTerms(leaf, cut) : ScanColumn(leaf, cut);
  };
  const std::optional<FieldNotes>& notes = leaf.terms->notes();
  const bool has_finer = options.stored || (leaf.is_indexed && options.has_column);
  if (!has_finer || (notes && !notes->has_fractions)) return by_cut_values(filter);
  // Cutting a long list would copy it for each segment.
  if (filter.ranges().size() > KeyFilter::kMostLookups) return Scan(leaf, filter);

  const auto same_as = [&](uint64_t code) {
    const auto [first, last] =
        SameUnit(IntFromCode(code), leaf.is_indexed ? kNanosPerSecond : options.date_unit);
    return CodeRange{IntCode(static_cast<int64_t>(std::max<WideInt>(first, INT64_MIN))),
                     IntCode(static_cast<int64_t>(std::min<WideInt>(last, INT64_MAX)))};
  };
  std::vector<CodeRange> inside;
  std::vector<CodeRange> at_bounds;
  for (const CodeRange range : filter.Codes()) {
    const CodeRange start = same_as(range.first);
    const CodeRange end = same_as(range.last);
    if (start.first < range.first) at_bounds.push_back(start);
    if (end.last > range.last) at_bounds.push_back(end);
    const WideInt first = start.first < range.first ? WideInt{start.last} + 1 : range.first;
    const WideInt last = end.last > range.last ? WideInt{end.first} - 1 : range.last;
    if (first <= last)
      inside.push_back({static_cast<uint64_t>(first), static_cast<uint64_t>(last)});
  }
  if (at_bounds.empty()) return by_cut_values(filter);
  ASSIGN_OR_RETURN(ClausePtr exact, Scan(leaf, filter));
  return AnyOf(by_cut_values(KeyFilter::ForCodes(inside)),
               AllOf(by_cut_values(KeyFilter::ForCodes(at_bounds)), std::move(exact)));
}

// Quickwit leaves a long string out of its terms and its column.
bool AsksForLongString(const Leaf& leaf, const KeyFilter& filter) {
  if (!IsString(leaf.type) || !leaf.segment->split().is_by_quickwit()) return false;
  for (size_t i = 0; i < filter.ranges().size(); ++i) {
    if (filter.ranges().BeginOf(i).size() > Analyzer::kLongestWord) return true;
  }
  return false;
}

ClausePtr ListedAsPresent(SplitSegment& segment, const FieldPath& place, bool as_object) {
  const KeyRange term = KeyRange::Only(PresenceKey(place.field, place.path, as_object));
  return MatchTerms(segment.field(kPresenceFieldId), KeyFilter({term}));
}

}  // namespace

StatusOr<ClausePtr> MatchValues(const Leaf& leaf, const KeyFilter& filter) {
  const tantivy::FieldOptions& options = leaf.options();
  if (options.is_facet()) return MatchFacets(leaf, filter);
  if (options.stored && AsksForLongString(leaf, filter)) return ScanDocuments(leaf, filter);
  if (leaf.type == FieldType::kDate && (leaf.is_indexed || options.has_column)) {
    return MatchDates(leaf, filter);
  }
  if (!leaf.is_indexed) return Scan(leaf, filter);
  return leaf.type == FieldType::kText ? MatchWholeTexts(leaf, filter) : MatchTerms(leaf, filter);
}

StatusOr<ClausePtr> MatchPresent(SplitSegment& segment, const FieldPath& place) {
  SegmentField& field = segment.field(place.field);
  const tantivy::FieldOptions& options = field.options();
  if (const std::optional<FieldNotes>& notes = field.notes()) {
    if (notes->present == segment.row_count()) return Everything(segment.row_count());
    return ListedAsPresent(segment, place, /*as_object=*/false);
  }
  if (options.has_column) return AnyInColumns(segment, place);

  // A text may have no tokens. A listing tells of those too, but before Quickwit 0.9 not of
  // objects.
  const bool is_listed = options.indexed && segment.split().has_quickwit_schema() &&
                         !segment.field(kPresenceFieldId).has_no_terms();
  const bool terms_tell = options.indexed && (options.tokenizer == "raw" || !options.stored);
  if (!is_listed && !terms_tell) {
    return options.stored ? StatusOr<ClausePtr>(AnyInDocuments(segment, place)) : NotKept(options);
  }
  std::vector<ClausePtr> ways;
  KeyRange terms;
  if (!place.path.empty()) {
    terms = KeyRange::StartingWith(place.path + tantivy::kPathSeparator);
    if (!is_listed) terms.begin = place.path;
  }
  if (is_listed) ways.push_back(ListedAsPresent(segment, place, /*as_object=*/false));
  const bool is_json = options.type == FieldType::kJson;
  if (is_listed && is_json) ways.push_back(ListedAsPresent(segment, place, /*as_object=*/true));
  if (!is_listed || is_json) ways.push_back(MatchTerms(field, KeyFilter({terms})));
  return AnyOf(std::move(ways));
}

}  // namespace packseek
