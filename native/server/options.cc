#include "server/options.h"

#include <algorithm>

#include <absl/strings/str_join.h>

#include "base/json_text.h"
#include "build/schema/schema_json.h"
#include "query/search_options.h"

namespace packseek::server {
namespace {

std::string_view EmptyObjectIfBlank(std::string_view json) {
  return json.find_first_not_of(" \t\r\n") == std::string_view::npos ? "{}" : json;
}

Status NotAnObject(std::string_view json) {
  return BadRequest("expected a JSON object, found ", Quoted(json));
}

}  // namespace

OptionReader::OptionReader(std::string_view json)
    : options_(Json::Parse(EmptyObjectIfBlank(json))) {
  if (!options_.is_object()) status_ = NotAnObject(json);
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

void OptionReader::Read(const std::string& name, SearchRequest& request) {
  status_.Update(ReadSearchOption(name, Take(name).text(), kServerHost, request));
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
  for (const char* name : {"where", "select", "params"}) reader.Read(name, request);
}

StatusOr<SearchOptions> ParseSearchOptions(std::string_view json) {
  constexpr uint64_t kMostHits = 100'000;
  // A tree of a long list of parameters would take many times the memory of its text.
  const std::string_view object = Json::Validate(EmptyObjectIfBlank(json));
  if (!object.starts_with('{')) return NotAnObject(json);
  SearchOptions options;
  ASSIGN_OR_RETURN(options.request, ParseSearchRequest(object, kServerHost));
  for (const auto& [name, value] : PartsOf(object)) {
    if (name != "at") continue;
    options.version = Json::Parse(value).Unsigned();
    if (!options.version && value != "null")
      return BadRequest(R"(the option "at" must be a whole number from 0 up)");
  }
  const SearchRequest& request = options.request;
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
  reader.Read("noHeader", options.no_header);
  reader.Read("rows", options.rows);
  reader.Read("skipBad", options.skip_bad);
  reader.Read("nulls", options.null_markers);
  reader.Read("timeField", options.time_field);
  RETURN_IF_ERROR(reader.Finish());
  return options;
}

}  // namespace packseek::server
