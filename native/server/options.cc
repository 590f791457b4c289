#include "server/options.h"

#include <algorithm>

#include <absl/strings/str_join.h>

#include "build/schema/schema_json.h"

namespace packseek::server {

OptionReader::OptionReader(std::string_view json)
    : options_(
          Json::Parse(json.find_first_not_of(" \t\r\n") == std::string_view::npos ? "{}" : json)) {
  if (!options_.is_object()) status_ = BadRequest("expected a JSON object, found ", Quoted(json));
}

Json OptionReader::Take(const std::string& name) {
  known_.insert(name);
  return options_[name];
}

void OptionReader::Require(bool holds, const std::string& name, std::string_view expected) {
  if (!holds) status_.Update(BadRequest("the option ", Quoted(name), " must be ", expected));
}

void OptionReader::Read(const std::string& name, std::string& text) {
  const Json value = Take(name);
  Require(value.is_null() || value.String(), name, "a string");
  text = std::string(value.String().value_or(text));
}

void OptionReader::Read(const std::string& name, uint64_t& count) {
  const Json value = Take(name);
  Require(value.is_null() || value.Unsigned(), name, "a whole number from 0 up");
  count = value.Unsigned().value_or(count);
}

void OptionReader::Read(const std::string& name, bool& flag) {
  const Json value = Take(name);
  Require(value.is_null() || value.Bool().has_value(), name, "true or false");
  flag = value.Bool().value_or(flag);
}

void OptionReader::Read(const std::string& name, std::vector<std::string>& texts) {
  const Json value = Take(name);
  if (value.is_null()) return;
  texts.clear();
  for (const Json& item : value.is_array() ? value.Items() : std::vector<Json>(1, value)) {
    Require(item.String().has_value(), name, "an array of strings");
    texts.emplace_back(item.String().value_or(""));
  }
}

Json OptionReader::Object(const std::string& name) {
  Json value = Take(name);
  Require(value.is_null() || value.is_object(), name, "an object");
  return value;
}

Json OptionReader::Array(const std::string& name) {
  Json value = Take(name);
  Require(value.is_null() || value.is_array(), name, "an array");
  return value;
}

Status OptionReader::Finish() const {
  for (const auto& [name, value] : options_.Members()) {
    if (!known_.contains(name))
      return BadRequest("unknown option ", Quoted(name), "; the options are ",
                        absl::StrJoin(known_, ", "));
  }
  return status_;
}

void ReadFilter(OptionReader& reader, SearchRequest& request) {
  reader.Read("where", request.where);
  reader.Read("select", request.select);
  for (const auto& [name, value] : reader.Object("params").Members())
    request.params.insert_or_assign(std::string(name), Parameter::FromJson(value.text()));
}

StatusOr<SearchOptions> ParseSearchOptions(std::string_view json) {
  constexpr uint64_t kMostHits = 100'000;
  OptionReader reader(json);
  SearchOptions options;
  SearchRequest& request = options.request;
  ReadFilter(reader, request);
  reader.Read("at", options.version);
  reader.Read("text", request.text);
  reader.Read("limit", request.limit);
  reader.Read("offset", request.offset);
  reader.Read("defaultFields", request.default_fields);
  reader.Read("prefix", request.prefix);
  reader.Read("count", request.count);
  reader.Read("sort", request.sort);
  reader.Read("fields", request.fields);
  reader.Read("snippets", request.snippets);
  reader.Read("snippetLength", request.snippet_length);
  reader.Read("facets", request.facets);
  reader.Read("facetLimit", request.facet_limit);
  reader.Read("metrics", request.metrics);
  reader.Read("explain", request.explain);
  for (const auto& [field, width] : reader.Object("histograms").Members())
    request.histograms[std::string(field)] = width.String().value_or(width.text());
  RETURN_IF_ERROR(reader.Finish());
  if (request.limit > kMostHits || request.offset > kMostHits - request.limit)
    return BadRequest("`offset` and `limit` may add up to ", kMostHits, " at most");
  return options;
}

Status ReadSchema(OptionReader& reader, BuildOptions& options) {
  std::vector<std::string> text_fields;
  reader.Read("text", text_fields);
  for (const std::string& name : text_fields) options.field_types[name] = "text";
  const Json schema = reader.Object("schema");
  return schema.is_object() ? At("schema", ApplySchema(schema.text(), options)) : OkStatus();
}

StatusOr<BuildOptions> ParseBuildOptions(std::string_view json) {
  OptionReader reader(json);
  BuildOptions options;
  RETURN_IF_ERROR(ReadSchema(reader, options));
  reader.Read("field", options.field);
  reader.Read("index", options.index);
  reader.Read("type", options.type);
  reader.Read("format", options.format);
  reader.Read("identity", options.identity);
  reader.Read("encoding", options.encoding);
  reader.Read("decimal", options.decimal);
  reader.Read("dates", options.dates);
  reader.Read("headerLine", options.header_line);
  reader.Read("skipBad", options.skip_bad);
  RETURN_IF_ERROR(reader.Finish());
  return options;
}

}  // namespace packseek::server
