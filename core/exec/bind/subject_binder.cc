// An index answers where it is sure to agree with the values. Otherwise it narrows the rows, and
// their values decide.

#include "exec/bind/subject_binder.h"

#include <algorithm>
#include <utility>

#include "base/features.h"
#include "base/json.h"
#include "base/string_list.h"
#include "exec/bind/date_spellings.h"
#include "exec/bind/word_match.h"
#include "exec/match/boolean.h"
#include "exec/match/evaluation.h"
#include "query/arithmetic.h"
#include "types/key.h"

namespace packseek {
namespace {

using Kind = Query::Kind;

// 1 if `operand` never falls as its one path rises, -1 if it never rises, and otherwise 0.
int TrendOf(const Operand& operand) {
  if (operand.kind != Operand::Kind::kOperator) return operand.kind == Operand::Kind::kPath ? 1 : 0;
  const bool is_left = operand.operands[1].kind == Operand::Kind::kConstant;
  const int inner = TrendOf(operand.operands[is_left ? 0 : 1]);
  const Literal& literal = operand.operands[is_left ? 1 : 0].constant;
  if (literal.kind == Literal::Kind::kDuration) return IsSteadyDuration(literal.text) ? inner : 0;
  const double constant = ValueOf(literal).AsDouble();
  if (!std::isfinite(constant)) return 0;
  if (operand.symbol == "+") return inner;
  if (operand.symbol == "-") return is_left ? inner : -inner;
  if (constant == 0 || (operand.symbol != "*" && (operand.symbol != "/" || !is_left))) return 0;
  return constant < 0 ? -inner : inner;
}

class SubjectBinder {
 public:
  SubjectBinder(const Query& leaf, bool negated, SegmentReader& segment,
                std::shared_ptr<const ValueCheck> check)
      : leaf_(leaf),
        subject_(*leaf.subject),
        negated_(negated),
        segment_(segment),
        check_(std::move(check)),
        paths_(PathsIn(subject_)) {}

  StatusOr<ClausePtr> Bind(Names& names) {
    for (const Operand* path : paths_) {
      RETURN_IF_ERROR(names.MentionPath(segment_, *path));
      RETURN_IF_ERROR(CheckIsPathOfPack(*path));
    }
    if (paths_.empty())
      return check_->Apply(Evaluate(subject_, {})) == !negated_ ? All() : Nothing();
    name_ = paths_[0]->field;
    fields_ = segment_.Find(name_);
    if (subject_.kind == Operand::Kind::kOperator) return BindCalculation();
    const bool is_whole = subject_.kind == Operand::Kind::kPath && subject_.steps.empty();
    if (leaf_.kind == Kind::kSomeWords || leaf_.kind == Kind::kPhrase) {
      return is_whole ? BindWords() : leaf_.place.Error("words are looked for in a whole field");
    }
    if (leaf_.kind == Kind::kExists) return BindExists(is_whole);
    if (leaf_.kind == Kind::kShape && is_whole) {
      ASSIGN_OR_RETURN(ClausePtr indexed, segment_.Shapes(name_, check_->shapes()));
      if (indexed) return Signed(std::move(indexed));
    } else if (is_whole && !fields_.empty() && KeysTell()) {
      return ComparesSpellings() ? ByDateSpellings() : ByKeys();
    }
    ASSIGN_OR_RETURN(ClausePtr candidates, Candidates());
    return ByValues(std::move(candidates));
  }

 private:
  ClausePtr All() const { return Everything(segment_.row_count()); }

  // A pack of one path has lost how its values were nested, so it cannot answer for another.
  Status CheckIsPathOfPack(const Operand& path) {
    const std::vector<const Field*> fields = segment_.Find(path.field);
    if (segment_.has_whole_rows() || fields.size() != 1 || !MayHoldOtherPaths(*fields[0], path))
      return OkStatus();
    return path.constant.place.Error("the pack of ", Quoted(fields[0]->name), " was built from ",
                                     "other keys than these; write its name without brackets");
  }

  StatusOr<ClausePtr> ByValues(ClausePtr candidates) {
    return EvaluateIn(std::move(candidates), subject_, check_, !negated_, segment_);
  }

  StatusOr<ClausePtr> Values(const Field& field, KeyFilter filter) {
    return filter.ranges().empty() ? Nothing() : segment_.Values(field, std::move(filter));
  }

  static StatusOr<ClausePtr> OrNothing(StatusOr<ClausePtr> clause) {
    return clause.ok() && *clause == nullptr ? Nothing() : std::move(clause);
  }

  // A path in brackets sees values as JSON has them, and so also the markers that are not indexed.
  bool MayHideMarkers() const {
    const std::string name = WithoutEscapes(name_);
    const std::span<const Field> all = segment_.fields();
    return subject_.is_json && std::any_of(all.begin(), all.end(), [&](const Field& field) {
             if (field.name != name && !field.name.starts_with(name + ".")) return false;
             const std::vector<const Field*> found = segment_.Find(field.name);
             return !found.empty() && found[0]->is_respelled();
           });
  }

  // Rows that include all with a value at the path.
  StatusOr<ClausePtr> MayExist() {
    return MayHideMarkers() ? All() : OrNothing(segment_.Existing(name_));
  }

  StatusOr<ClausePtr> Signed(ClausePtr passes) {
    if (!negated_) return passes;
    ASSIGN_OR_RETURN(ClausePtr present, OrNothing(segment_.Present(name_)));
    if (!fields_.empty() && fields_[0]->gives_candidates) return present;
    return Except(std::move(present), std::move(passes));
  }

  // Whether the keys of the field say as much as its values would, or are all there is.
  bool KeysTell() const {
    const Field& field = *fields_[0];
    if (check_->has_list()) return false;
    if (!subject_.is_json || !field.is_stored) return true;
    if (field.is_mixed || field.is_respelled() || field.arity != WantedArity() ||
        MayHoldOtherPaths(field, subject_))
      return false;
    if (check_->has_moment()) return field.type == FieldType::kDate && FilterFor(field, true).ok();
    // To JSON these are strings, so a constant that their keys cannot hold may still match.
    const bool is_spelled = field.type == FieldType::kIp || field.type == FieldType::kBytes;
    return !is_spelled || FilterFor(field, true).ok();
  }

  // JSON has no dates. As in Milvus, they compare as they are spelled, unless with `iso "..."`.
  bool ComparesSpellings() const {
    const Field& field = *fields_[0];
    return subject_.is_json && field.is_stored && field.type == FieldType::kDate &&
           !field.always_null && !check_->has_moment();
  }

  StatusOr<ClausePtr> ByDateSpellings() {
    const Field& field = *fields_[0];
    const DateSpellings dates = DateSpellings::Passing(leaf_);
    ASSIGN_OR_RETURN(ClausePtr doubtful, Values(field, dates.doubtful));
    ASSIGN_OR_RETURN(ClausePtr checked, ByValues(std::move(doubtful)));
    ASSIGN_OR_RETURN(
        ClausePtr passes,
        Values(field, negated_ ? KeyFilter::Union({dates.sure, dates.doubtful}) : dates.sure));
    ASSIGN_OR_RETURN(ClausePtr decided, Signed(std::move(passes)));
    return AnyOf(std::move(decided), std::move(checked));
  }

  Field::Arity WantedArity() const {
    return leaf_.tests_elements ? Field::kArrays : Field::kScalars;
  }

  // Leaves out the constants that the field cannot hold, and fails if that is all. If `is_loose`,
  // it allows for numbers that were rounded to keys, and fails for any such constant.
  StatusOr<KeyFilter> FilterFor(const Field& field, bool is_loose) const {
    if (leaf_.kind != Kind::kIntervals) {
      if (IsString(field.type))
        return leaf_.kind == Kind::kLike ? KeyFilter(leaf_.pattern) : KeyFilter(check_->matcher());
      return leaf_.place.Error("field ", Quoted(field.name), " has type ", Name(field.type),
                               ", and a pattern needs strings");
    }
    Query constants = {.intervals = leaf_.intervals, .list = leaf_.list};
    for (Interval& interval : constants.intervals) {
      if (interval.lower) interval.lower->inclusive |= is_loose;
      if (interval.upper) interval.upper->inclusive |= is_loose;
    }
    const ConstantKeys keys = KeysOfConstants(constants, field);
    if (is_loose || !keys.has_suited) RETURN_IF_ERROR(keys.mismatch);
    return KeyFilter(keys.ranges);
  }

  StatusOr<ClausePtr> ByKeys() {
    if (fields_[0]->is_variant) return ByVariants();
    const Field& field = *fields_[0];
    if (leaf_.kind == Kind::kSearch && field.type == FieldType::kDate && field.is_respelled()) {
      ASSIGN_OR_RETURN(ClausePtr passes,
                       MatchSpellings(field, KeyFilter(check_->matcher()), segment_));
      return Signed(std::move(passes));
    }
    StatusOr<KeyFilter> filter =
        field.always_null ? KeyFilter::ForCodes({}) : FilterFor(field, false);
    if (!filter.ok() && subject_.is_json && field.is_stored) {
      // No element of an array is what was asked for. Of a scalar, the test is unknown.
      return leaf_.tests_elements ? Signed(Nothing()) : Nothing();
    }
    RETURN_IF_ERROR(filter.status());
    ASSIGN_OR_RETURN(ClausePtr passes, Values(field, *std::move(filter)));
    return Signed(std::move(passes));
  }

  StatusOr<ClausePtr> ByVariants() {
    std::vector<ClausePtr> comparable;
    std::vector<ClausePtr> passing;
    ClausePtr among_dates = Nothing();
    for (const Field* variant : fields_) {
      StatusOr<KeyFilter> filter = FilterFor(*variant, false);
      // Tantivy takes some strings for dates, and so keeps neither their spelling nor their order.
      const bool needs_values = variant->type == FieldType::kDate && variant->is_stored;
      if (!filter.ok() && !needs_values) continue;
      ASSIGN_OR_RETURN(ClausePtr any, Values(*variant, KeyFilter::Everything()));
      if (needs_values) {
        ASSIGN_OR_RETURN(among_dates, ByValues(std::move(any)));
        continue;
      }
      comparable.push_back(std::move(any));
      ASSIGN_OR_RETURN(passing.emplace_back(), Values(*variant, *std::move(filter)));
    }
    ClausePtr passes = AnyOf(std::move(passing));
    if (negated_ && leaf_.tests_elements) return Signed(std::move(passes));
    if (negated_) passes = Except(AnyOf(std::move(comparable)), std::move(passes));
    return AnyOf(std::move(passes), std::move(among_dates));
  }

  // Rows that include all in which the test has the wanted outcome.
  StatusOr<ClausePtr> Candidates() {
    const Field* field = fields_.empty() ? nullptr : fields_[0];
    const bool may_be_empty = subject_.kind == Operand::Kind::kLength || check_->has_list() ||
                              (leaf_.tests_elements && negated_);
    if (may_be_empty) return All();
    const auto is_key = [](const Operand::Step& step) { return !step.index; };
    const bool keys_hold_it = field != nullptr && !field->is_respelled() &&
                              std::none_of(subject_.steps.begin(), subject_.steps.end(), is_key) &&
                              (!field->is_mixed || field->arity == Field::kAny ||
                               (subject_.steps.empty() && field->arity == WantedArity()));
    if (negated_ || !keys_hold_it || leaf_.kind == Kind::kShape || check_->has_moment())
      return MayExist();

    std::vector<ClausePtr> passing;
    for (const Field* variant : fields_) {
      StatusOr<KeyFilter> filter = FilterFor(*variant, /*is_loose=*/!variant->is_variant);
      if (variant->type == FieldType::kDate) filter = KeyFilter::Everything();
      if (!filter.ok() && !variant->is_variant) return MayExist();
      if (!filter.ok()) continue;
      ASSIGN_OR_RETURN(passing.emplace_back(), Values(*variant, *std::move(filter)));
    }
    return AnyOf(std::move(passing));
  }

  // Never unknown.
  StatusOr<ClausePtr> BindExists(bool is_whole) {
    ASSIGN_OR_RETURN(ClausePtr exists,
                     subject_.kind == Operand::Kind::kLength ? All() : MayExist());
    const bool index_tells =
        is_whole && !fields_.empty() && !MayHideMarkers() &&
        (!fields_[0]->is_stored ||
         (fields_[0]->arity == Field::kScalars && !fields_[0]->is_variant &&
          !segment_.HasInside(name_) && !MayHoldOtherPaths(*fields_[0], subject_)));
    if (!index_tells) {
      ASSIGN_OR_RETURN(exists, EvaluateIn(std::move(exists), subject_, check_, true, segment_));
    }
    return negated_ ? Except(All(), std::move(exists)) : std::move(exists);
  }

  StatusOr<ClausePtr> BindWords() {
    for (const Field* field : fields_) {
      if (field->always_null) break;
      if (IsString(field->type)) {
        ASSIGN_OR_RETURN(ClausePtr passes, MatchWords(leaf_, *field, segment_));
        return Signed(std::move(passes));
      }
      if (field->is_variant) continue;
      return leaf_.place.Error("field ", Quoted(name_), " has type ", Name(field->type),
                               ", and has no words");
    }
    return Nothing();
  }

  Status CheckTypes(const Operand& operation) const {
    for (const Operand& operand : operation.operands) {
      RETURN_IF_ERROR(CheckTypes(operand));
      const std::vector<const Field*> fields = segment_.Find(operand.field);
      if (operand.kind != Operand::Kind::kPath || operand.is_json || operation.symbol == "<=>" ||
          fields.size() != 1 || fields[0]->always_null || fields[0]->is_mixed) {
        continue;
      }
      const FieldType type = fields[0]->type;
      const Value sample = HasCodes(type) ? Value::OfCode(type, kSignBit | 1) : Value();
      const bool is_shifted = operation.operands[1].constant.kind == Literal::Kind::kDuration;
      if (is_shifted
              ? type == FieldType::kDate
              : Calculate(operation.symbol, sample, ValueOfJson("1")).type != FieldType::kOther)
        continue;
      return operand.constant.place.Error("field ", Quoted(operand.field), " has type ", Name(type),
                                          ", which ", Quoted(operation.symbol),
                                          " cannot take here");
    }
    return OkStatus();
  }

  StatusOr<ClausePtr> BindCalculation() {
    RETURN_IF_ERROR(CheckTypes(subject_));
    if (leaf_.kind != Kind::kIntervals && leaf_.kind != Kind::kExists)
      return leaf_.place.Error("a calculation gives no string");
    const bool has_steady_keys = leaf_.kind == Kind::kIntervals && paths_.size() == 1 &&
                                 paths_[0]->steps.empty() && fields_.size() == 1 &&
                                 CodesSuffice(*fields_[0], *paths_[0], subject_);
    // Bisection would also try codes beyond those of the far dates, which are earlier again.
    const int trend =
        has_steady_keys && (fields_[0]->spellings & kFarDates) == 0 ? TrendOf(subject_) : 0;
    // Solving costs over a hundred calculations for each constant.
    const bool is_long = leaf_.list && leaf_.list->size() > KeyFilter::kManyRanges;
    if (trend == 0 || is_long || ResultAt(kSignBit).type == FieldType::kOther)
      return ByValues(All());
    std::vector<CodeRange> codes;
    Status status;
    ForEachInterval(leaf_, [&](const Interval& each) { status.Update(Solve(each, trend, codes)); });
    RETURN_IF_ERROR(status);
    ASSIGN_OR_RETURN(ClausePtr passes, Values(*fields_[0], KeyFilter::ForCodes(codes)));
    return Signed(std::move(passes));
  }

  Value ResultAt(WideInt code) const {
    const Value input = Value::OfCode(fields_[0]->type, static_cast<uint64_t>(code));
    return Evaluate(subject_, {&input, 1});
  }

  // Bisects the codes for those whose results lie in `interval`, so no rounding can differ.
  Status Solve(const Interval& interval, int trend, std::vector<CodeRange>& codes) const {
    const bool is_float = fields_[0]->type == FieldType::kFloat;
    WideInt begin = is_float ? FloatCode(-INFINITY) : 0;
    WideInt end = WideInt{is_float ? FloatCode(INFINITY) : UINT64_MAX} + 1;
    for (const bool is_lower : {true, false}) {
      const std::optional<Bound>& bound = is_lower ? interval.lower : interval.upper;
      if (!bound) continue;
      const Value limit = ValueOf(bound->value);
      if (!Order(ResultAt(kSignBit), limit))
        return bound->value.place.Error(
            "this cannot be compared with the result of the calculation");
      const auto passes = [&](WideInt code) {
        const int order = Order(ResultAt(code), limit).value_or(0);
        return order == 0 ? bound->inclusive : (order > 0) == is_lower;
      };
      if (is_lower == (trend > 0)) {
        begin = PartitionPoint(begin, end, [&](WideInt code) { return !passes(code); });
      } else {
        end = PartitionPoint(begin, end, passes);
      }
    }
    if (begin < end)
      codes.push_back({static_cast<uint64_t>(begin), static_cast<uint64_t>(end - 1)});
    return OkStatus();
  }

  const Query& leaf_;
  const Operand& subject_;
  bool negated_;
  SegmentReader& segment_;
  std::shared_ptr<const ValueCheck> check_;
  std::vector<const Operand*> paths_;
  std::string name_;  // Of the first path.
  std::vector<const Field*> fields_;
};

}  // namespace

StatusOr<ClausePtr> BindSubject(const Query& leaf, bool negated, SegmentReader& segment,
                                Names& names, ValueChecks& checks, SearchContext* context) {
  if (!kFeatures.expressions) return NeedsFullModule();
  std::shared_ptr<const ValueCheck>& check = checks[&leaf];
  if (!check) {
    ASSIGN_OR_RETURN(check, ValueCheck::Of(leaf, context));
  }
  return SubjectBinder(leaf, negated, segment, check).Bind(names);
}

}  // namespace packseek
