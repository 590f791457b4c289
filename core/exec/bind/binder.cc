#include "exec/bind/binder.h"

#include <algorithm>
#include <utility>

#include "base/json.h"
#include "exec/bind/date_spellings.h"
#include "exec/bind/subject_binder.h"
#include "exec/bind/word_binder.h"
#include "exec/match/boolean.h"
#include "query/filter_functions.h"
#include "types/date.h"
#include "types/number.h"

namespace packseek {
namespace {

using Kind = Query::Kind;

// What a node inherits from those above it.
struct Context {
  Ranking ranking;
  // Three-valued logic needs no third value once negations are pushed down to the leaves: a
  // negated test matches where the field is present and the test is false.
  bool negated = false;
  bool excluded = false;  // Hits do not match it.
};

// The tests of one field's value under one `and` or `or`, merged so that the index is read once.
struct MergedTest {
  const Field* field;
  std::vector<KeyFilter> filters;  // A value must pass any.
};

const Literal* FirstBound(const Query& range) {
  if (range.intervals.empty()) return nullptr;
  const Interval& interval = range.intervals.front();
  const std::optional<Bound>& bound = interval.lower ? interval.lower : interval.upper;
  return bound ? &bound->value : nullptr;
}

bool IsTextRange(const Query& query) {
  const Literal* bound = FirstBound(query);
  return bound != nullptr && bound->kind == Literal::Kind::kUntyped;
}

RowSet RowsIn(const std::vector<uint32_t>& rows, uint32_t first_row, uint32_t row_count) {
  RowCollector own(row_count);
  for (const uint32_t row : rows) own.Add(row - first_row);
  return own.Finish();
}

// While text is being typed, a part of it may say nothing yet, as punctuation and half a date do.
// Such a part binds to a null clause. It is passed over beside other words, and finds nothing
// alone.
ClausePtr OrNothing(ClausePtr clause) { return clause ? std::move(clause) : Nothing(); }

ClausePtr AnyThatSaysSomething(std::vector<ClausePtr> clauses) {
  const bool has_null = std::erase(clauses, nullptr) > 0;
  return has_null && clauses.empty() ? nullptr : AnyOf(std::move(clauses));
}

class Binder {
 public:
  Binder(const ParsedRequest& request, SegmentReader& segment, Names& names, ValueChecks& checks,
         std::vector<QueryTerms>& query_terms)
      : request_(request),
        segment_(segment),
        names_(names),
        checks_(checks),
        query_terms_(query_terms) {}

  StatusOr<ClausePtr> Bind(const Query& query, Context context) {
    RETURN_IF_ERROR(request_.memory->Add(kBytesPerTest));
    if (query.subject)
      return BindSubject(query, context.negated, segment_, names_, checks_,
                         request_.memory->context());
    if (context.ranking.boost) *context.ranking.boost *= query.boost;

    switch (query.kind) {
      case Kind::kAnd:
      case Kind::kOr: return BindGroup(query, context);
      case Kind::kNot:
        context.negated = !context.negated;
        return Bind(query.children.front(), context);
      case Kind::kWithout: {
        const Context inside = {.excluded = !context.excluded};
        ASSIGN_OR_RETURN(ClausePtr child, Bind(query.children.front(), inside));
        return Except(All(), OrNothing(std::move(child)));
      }
      case Kind::kOptional: {
        context.ranking.required = false;
        ASSIGN_OR_RETURN(ClausePtr child, Bind(query.children.front(), context));
        if (!child || !context.ranking.boost) return All();
        return Optional(std::move(child), segment_.row_count());
      }
      case Kind::kUnranked: {
        const Context inside = {.excluded = context.excluded};
        ASSIGN_OR_RETURN(ClausePtr child, Bind(query.children.front(), inside));
        return child ? WithScore(std::move(child), context.ranking.boost) : nullptr;
      }
      case Kind::kExists: {
        ASSIGN_OR_RETURN(ClausePtr exists, names_.Present(segment_, *query.field, query.place));
        return context.negated ? Except(All(), std::move(exists))
                               : WithScore(std::move(exists), context.ranking.boost);
      }
      default: break;
    }
    if (!query.field) return BindDefaultFields(query, context);
    StatusOr<ClausePtr> clause = BindName(query, *query.field, context);
    const bool is_being_typed = query.ending == Query::Ending::kItselfOrACompletion;
    return is_being_typed && absl::IsInvalidArgument(clause.status()) ? nullptr : std::move(clause);
  }

 private:
  ClausePtr All() const { return Everything(segment_.row_count()); }

  static void Flatten(const Query& group, std::vector<const Query*>& operands) {
    for (const Query& child : group.children) {
      if (child.kind == group.kind && child.boost == 1 && !child.children.empty()) {
        Flatten(child, operands);
      } else {
        operands.push_back(&child);
      }
    }
  }

  StatusOr<ClausePtr> BindGroup(const Query& group, Context context) {
    const bool is_and = (group.kind == Kind::kAnd) != context.negated;
    if (group.children.empty()) return is_and ? WithScore(All(), context.ranking.boost) : Nothing();
    context.ranking.required &= is_and;

    std::vector<const Query*> operands;
    Flatten(group, operands);
    std::vector<ClausePtr> clauses;
    std::vector<MergedTest> tests;
    bool finds_rows = false;  // Some operand does more than to exclude rows, or to rank them.
    for (const Query* operand : operands) {
      ASSIGN_OR_RETURN(const bool merged, Merge(*operand, group.kind, context, tests));
      if (merged) continue;
      ASSIGN_OR_RETURN(clauses.emplace_back(), Bind(*operand, context));
      finds_rows |=
          clauses.back() && operand->kind != Kind::kWithout && operand->kind != Kind::kOptional;
    }
    for (const MergedTest& test : tests) {
      ASSIGN_OR_RETURN(ClausePtr passes, Values(*test.field, KeyFilter::Union(test.filters)));
      ASSIGN_OR_RETURN(clauses.emplace_back(),
                       Signed(std::move(passes), test.field->name, *test.field, context));
    }
    if (!is_and) return AnyThatSaysSomething(std::move(clauses));
    const bool has_null = std::erase(clauses, nullptr) > 0;
    return has_null && !finds_rows && tests.empty() ? nullptr : AllOf(std::move(clauses));
  }

  // Adds `operand` to `tests` if that leaves the meaning and the scores as they are.
  StatusOr<bool> Merge(const Query& operand, Kind group, const Context& context,
                       std::vector<MergedTest>& tests) {
    // Merging would copy a long list for each segment.
    if (operand.list && operand.list->size() > KeyFilter::kManyRanges) return false;
    if (operand.kind != Kind::kIntervals || !operand.field || context.ranking.boost ||
        operand.ending != Query::Ending::kNothing) {
      return false;
    }
    ASSIGN_OR_RETURN(const auto fields, names_.Find(segment_, *operand.field, operand.place));
    if (fields.size() != 1 || (IsTextRange(operand) && IsString(fields[0]->type))) return false;
    const Field* field = fields[0];
    // In an array, each side of an `and` may be true of another element.
    if (group == Kind::kAnd && !field->single_valued) return false;
    ASSIGN_OR_RETURN(KeyFilter filter, FilterOf(operand, *field));

    const auto test = std::find_if(tests.begin(), tests.end(),
                                   [&](const MergedTest& other) { return other.field == field; });
    if (test == tests.end()) {
      tests.push_back({field, {std::move(filter)}});
    } else if (group == Kind::kAnd) {
      test->filters.front() = test->filters.front().Intersection(filter);
    } else {
      test->filters.push_back(std::move(filter));
    }
    return true;
  }

  // A field that cannot hold what is asked for is passed over, unless all are such.
  StatusOr<ClausePtr> BindDefaultFields(const Query& query, Context context) {
    std::vector<DefaultField> fields = request_.default_fields;
    if (fields.empty()) {
      for (std::string& name : segment_.DefaultFields()) fields.push_back({std::move(name)});
    }
    Status error = query.place.Error("there is no text field; name one, as in field:value");
    context.ranking.required &= fields.size() == 1;
    std::vector<ClausePtr> clauses;
    for (const DefaultField& field : fields) {
      Context boosted = context;
      if (boosted.ranking.boost) *boosted.ranking.boost *= field.boost;
      StatusOr<ClausePtr> clause = BindName(query, field.name, boosted);
      if (clause.ok()) {
        clauses.push_back(*std::move(clause));
      } else if (error = clause.status(); !absl::IsInvalidArgument(error) || HoldsStrings(field)) {
        return error;
      }
    }
    if (clauses.empty() && !request_.asked.prefix) return error;
    return AnyThatSaysSomething(std::move(clauses));
  }

  bool HoldsStrings(const DefaultField& field) const {
    const std::vector<const Field*> found = segment_.Find(field.name);
    return !found.empty() && IsString(found.front()->type);
  }

  StatusOr<ClausePtr> BindName(const Query& query, const std::string& name, Context context) {
    ASSIGN_OR_RETURN(const auto fields, names_.Find(segment_, name, query.place));
    context.ranking.required &= fields.size() == 1;
    std::vector<ClausePtr> clauses;
    for (const Field* field : fields) {
      if (field->is_variant && !Suits(query, *field)) continue;
      ASSIGN_OR_RETURN(clauses.emplace_back(), BindField(query, *field, context));
    }
    ClausePtr any = AnyThatSaysSomething(std::move(clauses));
    if (!any) return nullptr;
    // A range scores the same however many variants match.
    if (query.kind == Kind::kIntervals) any = WithScore(std::move(any), context.ranking.boost);
    return fields.empty() ? std::move(any) : Signed(std::move(any), name, *fields[0], context);
  }

  // Whether one variant of a path into JSON may hold what is asked for.
  static bool Suits(const Query& query, const Field& variant) {
    if (query.kind == Kind::kIntervals) {
      // Among strings, "10" lies between "1" and "5". Nobody who writes numbers means that.
      return !IsString(variant.type) || !IsTextRange(query) || !ParseFloat(FirstBound(query)->text);
    }
    return IsString(variant.type) || FilterOf(query, variant).ok();
  }

  StatusOr<ClausePtr> BindField(const Query& query, const Field& field, const Context& context) {
    const bool is_filter =
        query.kind == Kind::kLike || (query.kind == Kind::kIntervals && !IsTextRange(query));
    if (IsString(field.type) && !is_filter) {
      const WordContext words = {context.ranking, request_.asked.prefix && !context.excluded,
                                 context.excluded ? nullptr : &query_terms_};
      return BindWords(query, field, segment_, words);
    }
    if (query.kind == Kind::kLike && field.type == FieldType::kDate && field.is_respelled())
      return MatchSpellings(field, KeyFilter(query.pattern), segment_);
    ASSIGN_OR_RETURN(KeyFilter filter, FilterOf(query, field));
    if (query.kind == Kind::kIntervals || !context.ranking.boost || filter.ranges().empty()) {
      return Values(field, std::move(filter));
    }
    return segment_.RankedValue(field, std::move(filter), context.ranking);
  }

  static StatusOr<KeyFilter> FilterOf(const Query& query, Field field) {
    if (field.always_null) return KeyFilter::ForCodes({});
    if (query.kind == Kind::kIntervals) {
      ConstantKeys keys = KeysOfConstants(query, field);
      // Another variant may hold what this one cannot.
      if (!field.is_variant) RETURN_IF_ERROR(keys.mismatch);
      return KeyFilter(std::move(keys.ranges));
    }
    if (query.kind == Kind::kLike && IsString(field.type)) return KeyFilter(query.pattern);
    if (query.kind < Kind::kPhrase || query.ending == Query::Ending::kAnyCompletion) {
      return query.place.Error("field ", Quoted(field.name), " has type ", Name(field.type),
                               ", and a pattern needs strings");
    }
    // As in Quickwit, a time without a fraction stands for its whole second.
    if (query.words.text.find('.') == std::string::npos) field.date_unit = kNanosPerSecond;
    return KeyFilter::ForInterval(field, Interval::Point(query.words));
  }

  StatusOr<ClausePtr> Values(const Field& field, KeyFilter filter) {
    return filter.ranges().empty() ? Nothing() : segment_.Values(field, std::move(filter));
  }

  StatusOr<ClausePtr> Signed(ClausePtr passes, const std::string& name, const Field& field,
                             const Context& context) {
    if (!context.negated) return passes;
    ASSIGN_OR_RETURN(ClausePtr present, segment_.Present(name));
    return field.gives_candidates ? std::move(present)
                                  : Except(std::move(present), std::move(passes));
  }

  const ParsedRequest& request_;
  SegmentReader& segment_;
  Names& names_;
  ValueChecks& checks_;
  std::vector<QueryTerms>& query_terms_;
};

}  // namespace

StatusOr<Binding> Bind(const std::optional<Query>& text, const ParsedRequest& request,
                       SegmentReader& segment, uint32_t first_row, Names& names,
                       ValueChecks& checks) {
  Binding binding;
  Binder binder(request, segment, names, checks, binding.query_terms);
  std::vector<ClausePtr> clauses;
  if (text) {
    Context context = {{.statistics = request.statistics}};
    if (request.is_ranked) context.ranking.boost = 1;
    ASSIGN_OR_RETURN(ClausePtr matches, binder.Bind(*text, context));
    clauses.push_back(OrNothing(std::move(matches)));
  }
  if (request.where) {
    ASSIGN_OR_RETURN(clauses.emplace_back(), binder.Bind(*request.where, Context()));
  }
  if (request.asked.rows)
    clauses.push_back(Listed(RowsIn(*request.asked.rows, first_row, segment.row_count())));
  if (ClausePtr live = segment.LiveRows()) clauses.push_back(std::move(live));
  binding.clause = clauses.empty() ? Everything(segment.row_count()) : AllOf(std::move(clauses));
  return binding;
}

}  // namespace packseek
