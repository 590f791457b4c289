#include "exec/match/evaluation.h"

#include <algorithm>
#include <utility>

#include "base/json.h"
#include "base/json_text.h"
#include "exec/fetch/members.h"
#include "exec/match/recheck.h"
#include "query/arithmetic.h"
#include "types/key.h"

namespace packseek {
namespace {

constexpr size_t kRowsPerCheck = 64;

// Takes the values that it uses off the front of `inputs`.
Value Consume(const Operand& operand, std::span<const Value>& inputs) {
  if (operand.kind == Operand::Kind::kConstant) return ValueOf(operand.constant);
  if (operand.kind != Operand::Kind::kOperator)
    return std::exchange(inputs, inputs.subspan(1)).front();
  const Value left = Consume(operand.operands[0], inputs);
  return Calculate(operand.symbol, left, Consume(operand.operands[1], inputs));
}

// The keys that stand in brackets before the first index.
std::vector<std::string> KeysOf(const Operand& path) {
  if (path.field == path.root) return {};
  return SplitPath(path.field.substr(path.root.empty() ? 0 : path.root.size() + 1));
}

// As in Milvus, 3 % 2 and 3 / 2 are 1, while 3.0 % 2 has no value and 3.0 / 2 is 1.5.
bool TellsIntegersFromFloats(const Operand& operand) {
  const auto is_float = [](const Operand& side) {
    return side.kind == Operand::Kind::kConstant &&
           ValueOf(side.constant).type == FieldType::kFloat;
  };
  const std::vector<Operand>& sides = operand.operands;
  return NeedsIntegers(operand.symbol) ||
         (operand.symbol == "/" && std::none_of(sides.begin(), sides.end(), is_float)) ||
         std::any_of(sides.begin(), sides.end(), TellsIntegersFromFloats);
}

// Where one path's values come from: its readers or, without any, the documents.
class Input {
 public:
  static StatusOr<Input> For(const Operand& path, const Operand& subject, bool takes_scalars,
                             SegmentReader& segment) {
    const std::vector<const Field*> fields = segment.Find(path.field);
    const bool is_scalar = takes_scalars && path.kind == Operand::Kind::kPath && path.steps.empty();
    const bool is_stored = fields.empty() || fields[0]->is_stored;
    if (!is_stored && !is_scalar) {
      return path.constant.place.Error("this needs the whole values of ", Quoted(path.field),
                                       ", which the index does not keep");
    }
    const bool has_codes = fields.size() == 1 && CodesSuffice(*fields[0], path, subject);
    Input input(path, segment);
    input.guesses_integers_ = path.is_json && !is_stored;
    for (size_t i = 0; is_scalar && (has_codes || !is_stored) && i < fields.size(); ++i) {
      ASSIGN_OR_RETURN(input.readers_.emplace_back(), segment.Reader(*fields[i]));
    }
    return input;
  }

  // A value for each of `rows`. A row with several has none.
  Task<std::vector<Value>> Read(const RowSet& rows) const {
    std::vector<Value> values;
    if (readers_.empty()) {
      const std::vector<std::string> documents = co_await segment_.DocumentsWith(path_.field, rows);
      for (const std::string& document : documents) {
        values.push_back(ValueIn(document));
        if (values.size() % kRowsPerCheck == 0) co_await Checkpoint();
      }
      co_return values;
    }
    std::vector<uint32_t> counts(rows.size());
    values.resize(rows.size());
    for (const std::unique_ptr<ValueReader>& reader : readers_) {
      const std::vector<RowKey> keys = co_await ReadKeys(*reader, rows);
      for (const RowKey& found : keys)
        values[found.place] =
            ++counts[found.place] == 1 ? ValueOfKey(reader->type(), found.key) : Value();
    }
    co_return values;
  }

 private:
  Input(const Operand& path, SegmentReader& segment)
      : path_(path), keys_(KeysOf(path)), segment_(segment) {}

  Value ValueOfKey(FieldType type, const std::string& key) const {
    const Value value = {type, key};
    return guesses_integers_ ? value.WholeAsInteger() : value;
  }

  Value ValueIn(const std::string& document) const {
    std::string_view json = MemberAt(document, path_.root, keys_);
    for (const Operand::Step& step : path_.steps) {
      if (!step.index) {
        json = MemberNamed(json, step.key);
        continue;
      }
      const std::vector<JsonPart> items = PartsOf(json.starts_with('[') ? json : "");
      json = *step.index < items.size() ? items[*step.index].value : "";
    }
    if (path_.kind == Operand::Kind::kPath) return ValueOfJson(json);
    if (!json.starts_with('[')) return {};
    return Value::OfCode(FieldType::kUint, PartsOf(json).size());
  }

  const Operand& path_;
  std::vector<std::string> keys_;
  SegmentReader& segment_;
  ValueReaders readers_;
  // An index of JSON without its values has only doubles. The whole ones were most likely integers.
  bool guesses_integers_ = false;
};

struct Evaluation {
  Task<RowSet> Test(const RowSet& rows) const {
    std::vector<Task<std::vector<Value>>> reads;
    for (const Input& input : inputs) reads.push_back(input.Read(rows));
    std::vector<std::vector<Value>> columns = co_await All(reads);

    std::vector<uint32_t> passing = rows.ToVector();
    std::vector<Value> values(columns.size());
    size_t kept = 0;
    for (size_t i = 0; i < passing.size(); ++i) {
      for (size_t path = 0; path < columns.size(); ++path)
        values[path] = std::move(columns[path][i]);
      if (check->Apply(Evaluate(subject, values)) == wanted) passing[kept++] = passing[i];
      if ((i + 1) % kRowsPerCheck == 0) co_await Checkpoint();
    }
    co_return RowSet::Of(std::span(passing).first(kept));
  }

  const Operand& subject;
  std::shared_ptr<const ValueCheck> check;
  bool wanted;
  std::vector<Input> inputs;
};

}  // namespace

std::vector<const Operand*> PathsIn(const Operand& operand) {
  if (operand.kind == Operand::Kind::kPath || operand.kind == Operand::Kind::kLength)
    return {&operand};
  std::vector<const Operand*> paths;
  for (const Operand& inner : operand.operands) {
    const std::vector<const Operand*> more = PathsIn(inner);
    paths.insert(paths.end(), more.begin(), more.end());
  }
  return paths;
}

bool MayHoldOtherPaths(const Field& field, const Operand& path) {
  return path.field != path.root && IsAmbiguousPath(path.field) &&
         field.key_path.value_or(path.field) != path.field;
}

bool CodesSuffice(const Field& field, const Operand& path, const Operand& subject) {
  if (!HasCodes(field.type) || field.is_mixed) return false;
  if (field.is_stored && (field.arity != Field::kScalars || MayHoldOtherPaths(field, path)))
    return false;
  if (!path.is_json) return true;
  if (field.is_respelled()) return false;
  // JSON has no dates: to any test but one that moves it, such a value is a string.
  if (field.type == FieldType::kDate) return subject.symbol == "+" || subject.symbol == "-";
  return field.type != FieldType::kFloat || !TellsIntegersFromFloats(subject);
}

Value Evaluate(const Operand& operand, std::span<const Value> inputs) {
  return Consume(operand, inputs);
}

StatusOr<ClausePtr> EvaluateIn(ClausePtr candidates, const Operand& subject,
                               std::shared_ptr<const ValueCheck> check, bool wanted,
                               SegmentReader& segment) {
  const bool takes_scalars = !check->asks_for_lists();
  const auto evaluation =
      std::make_shared<Evaluation>(Evaluation{subject, std::move(check), wanted});
  std::string names;
  for (const Operand* path : PathsIn(subject)) {
    ASSIGN_OR_RETURN(Input input, Input::For(*path, subject, takes_scalars, segment));
    evaluation->inputs.push_back(std::move(input));
    names += Cat(names.empty() ? "" : ", ", Quoted(path->field));
  }
  return Recheck(std::move(candidates), names,
                 [evaluation](const RowSet& rows) { return evaluation->Test(rows); });
}

}  // namespace packseek
