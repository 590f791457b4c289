#include "collection/write/replacement.h"

#include <absl/container/flat_hash_set.h>

#include "base/json_text.h"
#include "collection/read/open_fragment.h"
#include "index/split/split_reader.h"

namespace packseek {
namespace {

Literal LiteralOf(const Value& value) {
  if (IsString(value.type)) return {Literal::Kind::kString, value.key};
  const std::string json = value.ToJson();
  if (json.starts_with('"')) return {Literal::Kind::kString, Unquote(json)};
  return {value.type == FieldType::kBool ? Literal::Kind::kBool : Literal::Kind::kNumber, json};
}

Task<> ReadReplacedValues(OpenFragment& fragment, Query& filter, RowSet& superseded) {
  const std::string name = filter.field.value_or("");
  SplitReader target(fragment.segment());
  const std::vector<const Field*> fields = target.Find(name);
  const Place place = {"replace-by"};
  if (fields.empty() || fields[0]->always_null)
    co_await place.Error("no row has the field ", Quoted(name));
  const Field& field = *fields[0];
  if (field.is_variant || field.type == FieldType::kText || !field.single_valued)
    co_await place.Error("field ", Quoted(name), " must hold one keyword, number or date in a row");

  const std::unique_ptr<ValueReader> reader = co_await target.Reader(field);
  const RowSet all = RowSet::Span(0, target.row_count());
  const std::vector<RowKey> keys = co_await ReadKeys(*reader, all);
  absl::flat_hash_set<std::string_view> seen;
  RowCollector earlier(target.row_count());
  const auto list = std::make_shared<LiteralList>(place.parameter);
  filter.list = list;
  for (auto key = keys.rbegin(); key != keys.rend(); ++key) {
    if (seen.insert(key->key).second) {
      list->Add(LiteralOf({field.type, key->key}));
    } else {
      earlier.Add(key->place);
    }
  }
  superseded = earlier.Finish();
}

}  // namespace

StatusOr<std::unique_ptr<Replacement>> Replacement::Of(Collection& collection,
                                                       const Fragment& fragment,
                                                       const std::string& field) {
  auto replacement = std::make_unique<Replacement>(collection);
  AppendJsonString(fragment.tenant, replacement->request_.select = "tenant=");
  Query& filter =
      replacement->parsed_.where.emplace(Query{.kind = Query::Kind::kIntervals, .field = field});
  ASSIGN_OR_RETURN(const std::shared_ptr<OpenFragment> open,
                   collection.Run(OpenFragment::Open(fragment, collection.keys())));
  RETURN_IF_ERROR(
      collection.Run(ReadReplacedValues(*open, filter, replacement->superseded_).In(open->name)));
  return replacement;
}

}  // namespace packseek
