#include "base/codec/row_set.h"
#include "base/json.h"
#include "base/json_object.h"
#include "base/json_text.h"
#include "base/status.h"
#include "base/utf8.h"
#include "packseek/index_info.h"
#include "packseek/search.h"
#include "types/number.h"

namespace packseek {
namespace {

std::string ToJson(const std::string& text) {
  std::string json;
  AppendJsonString(text, json);
  return json;
}

std::string ToJson(uint32_t row) { return Cat(row); }

std::string ToJson(const FieldInfo& field) {
  return JsonObject()
      .String("name", field.name)
      .String("type", field.type)
      .UnlessEmpty("tokenizer", field.tokenizer)
      .UnlessEmpty("index", field.index)
      .Close();
}

std::string ToJson(const EntryInfo& entry) {
  return JsonObject()
      .String("name", entry.name)
      .Number("offset", entry.offset)
      .Number("bytes", entry.bytes)
      .Close();
}

std::string ToJson(const FacetCount& facet) {
  return JsonObject().Raw("value", facet.value).Number("count", facet.count).Close();
}

std::string ToJson(const Bucket& bucket) {
  return JsonObject()
      .Raw("from", bucket.from)
      .Raw("to", bucket.to)
      .Number("count", bucket.count)
      .Close();
}

std::string ToJson(const Metrics& metrics) {
  JsonObject json;
  json.Number("count", metrics.count).Raw("min", metrics.min).Raw("max", metrics.max);
  return json.Raw("sum", metrics.sum).Raw("avg", metrics.avg).Close();
}

std::string ToJson(const PlannedRead& read) {
  JsonObject json;
  json.Number("roundTrip", read.round_trip)
      .UnlessEmpty("file", read.file)
      .UnlessEmpty("entry", read.entry);
  return json.Number("offset", read.offset).Number("bytes", read.bytes).Close();
}

std::string ToJson(const Snippet& snippet) {
  size_t at = 0;
  size_t units = 0;
  const auto units_before = [&](size_t offset) {
    while (at < std::min(offset, snippet.text.size()))
      units += NextCodePoint(snippet.text, at) > 0xFFFF ? 2 : 1;
    return units;
  };
  std::string highlights = "[";
  for (const auto& span : snippet.highlights) {
    Separate(highlights);
    highlights += Cat("[", units_before(span.first));
    highlights += Cat(",", units_before(span.second), "]");
  }
  JsonObject json;
  json.String("text", snippet.text).Raw("highlights", highlights + ']');
  return json.Flag("cutBefore", snippet.cut_before).Flag("cutAfter", snippet.cut_after).Close();
}

template <typename T>
std::string ToJson(const std::vector<T>& items) {
  std::string json = "[";
  for (const T& item : items) {
    Separate(json);
    json += ToJson(item);
  }
  return json + ']';
}

template <typename T>
void AddByField(std::string_view name, const std::map<std::string, T>& by_field, JsonObject& json) {
  JsonObject fields;
  for (const auto& entry : by_field) fields.Raw(entry.first, ToJson(entry.second));
  if (!by_field.empty()) json.Raw(name, fields.Close());
}

}  // namespace

std::string ToJson(const std::vector<FieldInfo>& fields) { return ToJson<FieldInfo>(fields); }

std::string ToJson(const IndexInfo& info) {
  JsonObject json;
  json.String("format", info.format).Number("bytes", info.bytes).UnlessEmpty("index", info.index);
  if (info.rows) json.Number("rows", *info.rows);
  if (info.version) json.Number("version", *info.version);
  if (!info.meta.empty()) json.Raw("meta", info.meta);
  return json.Raw("fields", ToJson(info.fields)).Raw("entries", ToJson(info.entries)).Close();
}

std::string ToRoaring(const std::vector<uint32_t>& rows) {
  std::string bytes;
  RowSet::Of(rows).Serialize(bytes);
  return bytes;
}

std::string ToJson(const Hit& hit) {
  JsonObject json;
  if (hit.file) json.Number("file", *hit.file);
  json.UnlessEmpty("split", hit.split).Number("row", hit.row);
  if (hit.score) {
    std::string score;
    AppendSingleFloat(*hit.score, score);
    json.Raw("score", score);
  }
  if (!hit.doc.empty()) json.Raw("doc", hit.doc);
  AddByField("snippets", hit.snippets, json);
  return json.Close();
}

std::string ToJson(const SearchResult& result) {
  JsonObject json;
  if (result.has_count) json.Number("count", result.count);
  if (result.are_candidates) json.Flag("candidates", true);
  json.Raw("hits", ToJson(result.hits));
  if (result.rows) json.Raw("rows", ToJson(*result.rows));
  AddByField("facets", result.facets, json);
  AddByField("metrics", result.metrics, json);
  AddByField("histograms", result.histograms, json);
  if (const std::optional<Plan>& plan = result.plan) {
    json.Raw(
        "plan",
        JsonObject().Raw("steps", ToJson(plan->steps)).Raw("reads", ToJson(plan->reads)).Close());
  }
  JsonObject stats;
  stats.Number("requests", result.stats.requests).Number("roundTrips", result.stats.round_trips);
  return json.Raw("stats", stats.Number("bytes", result.stats.bytes).Close()).Close();
}

}  // namespace packseek
