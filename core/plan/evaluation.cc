#include "plan/evaluation.h"

#include <algorithm>
#include <utility>

#include "base/json.h"
#include "base/json_text.h"
#include "plan/members.h"
#include "plan/recheck.h"
#include "query/arithmetic.h"
#include "schema/key.h"

namespace packseek {
namespace {

// Takes the values that it uses off the front of `inputs`.
Value Consume(const Operand& operand, std::span<const Value>& inputs) {
  if (operand.kind == Operand::Kind::kConstant) return ValueOf(operand.constant);
  if (operand.kind != Operand::Kind::kOperator)
    return std::exchange(inputs, inputs.subspan(1)).front();
  const Value left = Consume(operand.operands[0], inputs);
  return Calculate(operand.symbol, left, Consume(operand.operands[1], inputs));
}

Value ValueInDocument(const std::string& document, const Operand& path) {
  std::string_view json = MemberAt(document, path.field);
  for (const Operand::Step& step : path.steps) {
    if (!step.index) {
      json = MemberAt(json, EscapeDots(step.key));
      continue;
    }
    const std::vector<JsonPart> items = PartsOf(json.starts_with('[') ? json : "");
    json = *step.index < items.size() ? items[*step.index].value : "";
  }
  if (path.kind == Operand::Kind::kPath) return ValueOfJson(json);
  if (!json.starts_with('[')) return {};
  return Value::OfCode(FieldType::kUint, PartsOf(json).size());
}

// Where one path's values come from: its readers or, without any, the documents.
class Input {
 public:
  static StatusOr<Input> For(const Operand& path, bool takes_scalars, Target& target) {
    const std::vector<const Field*> fields = target.Find(path.field);
    const bool is_scalar = takes_scalars && path.kind == Operand::Kind::kPath && path.steps.empty();
    const bool is_stored = fields.empty() || fields[0]->is_stored;
    if (!is_stored && !is_scalar) {
      return path.constant.place.Error("this needs the whole values of ", Quoted(path.field),
                                       ", which the index does not keep");
    }
    const bool has_codes = fields.size() == 1 && HasCodes(fields[0]->type) &&
                           !fields[0]->is_mixed && fields[0]->arity == Field::kScalars;
    Input input(path, target);
    for (size_t i = 0; is_scalar && (has_codes || !is_stored) && i < fields.size(); ++i) {
      ASSIGN_OR_RETURN(input.readers_.emplace_back(), target.Reader(*fields[i]));
    }
    return input;
  }

  // A value for each of `rows`. A row with several has none.
  Task<std::vector<Value>> Read(const RowSet& rows) const {
    std::vector<Value> values;
    if (readers_.empty()) {
      const std::vector<std::string> documents = co_await target_.DocumentsWith(path_.field, rows);
      for (const std::string& document : documents)
        values.push_back(ValueInDocument(document, path_));
      co_return values;
    }
    std::vector<uint32_t> counts(rows.size());
    values.resize(rows.size());
    for (const std::unique_ptr<ValueReader>& reader : readers_) {
      const std::vector<RowKey> keys = co_await ReadKeys(*reader, rows);
      for (const RowKey& found : keys)
        values[found.place] =
            ++counts[found.place] == 1 ? Value{reader->type(), found.key} : Value();
    }
    co_return values;
  }

 private:
  Input(const Operand& path, Target& target) : path_(path), target_(target) {}

  const Operand& path_;
  Target& target_;
  ValueReaders readers_;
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

Value Evaluate(const Operand& operand, std::span<const Value> inputs) {
  return Consume(operand, inputs);
}

StatusOr<ClausePtr> EvaluateIn(ClausePtr candidates, const Operand& subject,
                               std::shared_ptr<const ValueCheck> check, bool wanted,
                               Target& target) {
  const bool takes_scalars = !check->asks_for_lists();
  const auto evaluation =
      std::make_shared<Evaluation>(Evaluation{subject, std::move(check), wanted});
  std::string names;
  for (const Operand* path : PathsIn(subject)) {
    ASSIGN_OR_RETURN(Input input, Input::For(*path, takes_scalars, target));
    evaluation->inputs.push_back(std::move(input));
    names += Cat(names.empty() ? "" : ", ", Quoted(path->field));
  }
  return Recheck(std::move(candidates), names,
                 [evaluation](const RowSet& rows) { return evaluation->Test(rows); });
}

}  // namespace packseek
