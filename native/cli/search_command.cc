#include <algorithm>
#include <iostream>

#include <absl/strings/ascii.h>
#include <absl/strings/str_format.h>
#include <simdjson.h>

#include "base/json.h"
#include "base/json_object.h"
#include "base/json_text.h"
#include "cli/commands.h"
#include "cli/terminal.h"
#include "packseek/index.h"
#include "storage/output.h"

namespace packseek::cli {
namespace {

using Rows = std::vector<std::vector<std::string>>;

// Puts each member of `document` under its name in the last row. Numbers keep their spelling.
void AddMembers(const std::string& document, size_t first_column, Rows& rows) {
  const simdjson::padded_string padded(document);
  simdjson::ondemand::parser parser;
  simdjson::ondemand::document parsed;
  simdjson::ondemand::object object;
  if (parser.iterate(padded).get(parsed) != 0 || parsed.get_object().get(object) != 0) return;
  for (auto member : object) {
    std::string_view name;
    std::string_view json;
    if (member.unescaped_key().get(name) != 0 ||
        simdjson::to_json_string(member.value()).get(json) != 0)
      return;

    std::vector<std::string>& header = rows.front();
    const size_t column =
        std::find(header.begin() + static_cast<ptrdiff_t>(first_column), header.end(), name) -
        header.begin();
    if (column == header.size()) header.emplace_back(name);
    rows.back().resize(header.size());
    std::string& cell = rows.back()[column] = Json::Parse(json).String().value_or(json);
    std::replace_if(
        cell.begin(), cell.end(), [](char c) { return c == '\n' || c == '\r' || c == '\t'; }, ' ');
  }
}

std::string Plain(const std::string& json) {
  return std::string(Json::Parse(json).String().value_or(json));
}

// Its highlights stand in brackets.
std::string Marked(const Snippet& snippet) {
  std::string text = snippet.text;
  size_t added = 0;
  for (const auto& [begin, end] : snippet.highlights) {
    text.insert(end + added, "]").insert(begin + added, "[");
    added += 2;
  }
  std::replace_if(text.begin(), text.end(), absl::ascii_isspace, ' ');
  return Cat(snippet.cut_before ? "..." : "", text, snippet.cut_after ? "..." : "");
}

void PrintAggregations(const SearchResult& result) {
  for (const auto& [field, counts] : result.facets) {
    Rows rows = {{field, "count"}};
    for (const FacetCount& facet : counts)
      rows.push_back({Plain(facet.value), WithCommas(facet.count)});
    std::cout << FormatTable(rows) << '\n';
  }
  for (const auto& [field, buckets] : result.histograms) {
    Rows rows = {{field + " from", "to", "count"}};
    for (const Bucket& b : buckets)
      rows.push_back({Plain(b.from), Plain(b.to), WithCommas(b.count)});
    std::cout << FormatTable(rows) << '\n';
  }
  Rows rows = {{"field", "count", "min", "max", "sum", "avg"}};
  for (const auto& [field, m] : result.metrics) {
    rows.push_back({field, WithCommas(m.count), Plain(m.min), Plain(m.max), m.sum, Plain(m.avg)});
  }
  if (rows.size() > 1) std::cout << FormatTable(rows) << '\n';
}

void PrintPlan(const Plan& plan, std::ostream& out) {
  for (const std::string& step : plan.steps) out << Printable(step) << '\n';
  Rows rows = {{"round trip", "offset", "bytes", "of"}};
  for (const PlannedRead& read : plan.reads) {
    rows.push_back({Cat(read.round_trip), WithCommas(read.offset), WithCommas(read.bytes),
                    Cat(read.file, read.file.empty() ? "" : " ", read.entry)});
  }
  out << '\n' << FormatTable(rows) << '\n';
}

void PrintTable(const SearchResult& result) {
  if (!result.hits.empty()) {
    Rows rows = {{"row"}};
    if (!result.hits.front().split.empty()) rows.front().emplace_back("split");
    if (result.hits.front().score) rows.front().emplace_back("score");
    for (const Hit& hit : result.hits) {
      std::vector<std::string>& row = rows.emplace_back(1, Cat(hit.row));
      if (!hit.split.empty()) row.push_back(hit.split);
      if (hit.score) row.push_back(absl::StrFormat("%.3f", *hit.score));
      AddMembers(hit.doc, row.size(), rows);
    }
    std::cout << FormatTable(rows) << '\n';
  }
  for (const Hit& hit : result.hits) {
    for (const auto& [field, snippet] : hit.snippets) {
      std::cout << Printable(Cat(hit.row, " ", field, ": ", Marked(snippet))) << "\n\n";
    }
  }
  PrintAggregations(result);
  if (result.plan) PrintPlan(*result.plan, std::cout);
  std::cout << (result.has_count
                    ? Counted(result.count, result.are_candidates ? "candidate" : "hit")
                    : "not counted")
            << " (" << ByteSize(result.stats.bytes) << " in "
            << Counted(result.stats.requests, "request") << ", "
            << Counted(result.stats.round_trips, "round trip") << ")\n";
}

// The hits, and then a line for all matches, if there is more to say of them or nothing else.
void PrintLines(SearchResult result, bool wants_count) {
  for (const Hit& hit : result.hits) std::cout << ToJson(hit) << '\n';
  if (result.plan) PrintPlan(*result.plan, std::cerr);
  if (result.are_candidates)
    std::cerr << "packseek: these are candidates, as the pack keeps no values to check\n";
  result.hits.clear();
  result.plan.reset();
  const std::string json = ToJson(result);
  JsonObject line;
  bool is_wanted = wants_count;
  for (const auto& [name, value] : PartsOf(json)) {
    if (name == "hits" || name == "stats") continue;
    line.Raw(name, value);
    is_wanted |= name != "count" && name != "candidates";
  }
  if (is_wanted) std::cout << line.Close() << '\n';
}

StatusOr<std::unique_ptr<Index>> OpenTargets(const SearchArguments& arguments,
                                             const AccessOptions& access) {
  if (arguments.targets.size() == 1 && arguments.pack_fields.empty())
    return Index::Open(arguments.targets.front(), access);
  std::vector<PackField> fields;
  for (const std::string& field : arguments.pack_fields) {
    const size_t colon = field.find(':');
    fields.push_back(
        {field.substr(0, colon), colon == std::string::npos ? "" : field.substr(colon + 1)});
  }
  return Index::OpenPacks(arguments.targets, std::move(fields), access);
}

Status SaveRoaring(const std::vector<uint32_t>& rows, const std::string& path,
                   const AccessOptions& access) {
  ASSIGN_OR_RETURN(const std::unique_ptr<Output> file, Output::Create(path, access));
  RETURN_IF_ERROR(file->Append(ToRoaring(rows)));
  return file->Commit();
}

}  // namespace

Status SearchCommand(const SearchArguments& arguments, bool as_json, const AccessOptions& access) {
  SearchRequest request = arguments.request;
  request.all_rows |= !arguments.roaring_file.empty();
  ASSIGN_OR_RETURN(const std::unique_ptr<Index> index, OpenTargets(arguments, access));
  ASSIGN_OR_RETURN(SearchResult result, index->Search(request));
  if (result.rows && !arguments.roaring_file.empty())
    RETURN_IF_ERROR(SaveRoaring(*result.rows, arguments.roaring_file, access));
  if (!arguments.request.all_rows) result.rows.reset();
  if (as_json) {
    std::cout << ToJson(result) << '\n';
  } else if (OutputIsTerminal() && !result.rows) {
    PrintTable(result);
  } else {
    PrintLines(result, request.limit == 0);
  }
  return OkStatus();
}

}  // namespace packseek::cli
