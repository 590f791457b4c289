#include "query/request.h"

#include <algorithm>
#include <utility>

#include "base/json.h"
#include "text/characters.h"
#include "text/composition.h"
#include "types/number.h"

namespace packseek {
namespace {

constexpr size_t kLongestText = 1 << 20;
constexpr size_t kLongestFilter = 16 << 20;

bool IsBlank(std::string_view text) {
  return text.find_first_not_of(" \t\n\v\f\r") == std::string_view::npos;
}

SortKey ParseSortKey(std::string_view text) {
  const std::string field(text.substr(0, text.rfind(':')));
  if (text.ends_with(":desc")) return {field, true};
  if (text.ends_with(":asc")) return {field, false};
  return {std::string(text), text == SortKey::kScore};
}

StatusOr<DefaultField> ParseDefaultField(std::string_view text) {
  const size_t caret = text.rfind('^');
  if (caret == std::string_view::npos) return DefaultField{std::string(text)};
  const double boost = ParseFloat(text.substr(caret + 1)).value_or(-1);
  if (boost < 0 || boost > Query::kLargestBoost) {
    return BadRequest("the default field ", Quoted(text), ": a boost must be from 0 to 10000");
  }
  return DefaultField{std::string(text.substr(0, caret)), static_cast<float>(boost)};
}

}  // namespace

StatusOr<ParsedRequest> ParsedRequest::Of(const SearchRequest& request, SearchContext* context) {
  if (request.text.size() > kLongestText) return BadRequest("`text` is longer than 1 MiB");
  if (request.where.size() > kLongestFilter) return BadRequest("`where` is longer than 16 MiB");
  if (MayNeedComposing(request.text)) RETURN_IF_ERROR(CheckCanCompose());
  ParsedRequest parsed = {request, std::make_shared<MemoryTally>(context)};
  if (!IsBlank(request.text) && request.prefix) {
    parsed.text = ParseUnfinishedText(request.text).value_or(UnfinishedWords(request.text));
  } else if (!IsBlank(request.text)) {
    ASSIGN_OR_RETURN(parsed.text, ParseText(request.text));
  }
  if (!IsBlank(request.where)) {
    ASSIGN_OR_RETURN(parsed.where, ParseFilter(request.where, request.params, *parsed.memory));
  }
  for (const std::string& field : request.default_fields) {
    ASSIGN_OR_RETURN(parsed.default_fields.emplace_back(), ParseDefaultField(field));
  }

  bool sorts_by_score = request.sort.empty();
  for (const std::string& text : request.sort) {
    SortKey key = ParseSortKey(text);
    sorts_by_score |= key.field == SortKey::kScore;
    if (parsed.text || key.field != SortKey::kScore) parsed.sort.push_back(std::move(key));
  }
  parsed.is_ranked = parsed.text && sorts_by_score && request.limit > 0;
  if (parsed.is_ranked && parsed.sort.size() == 1 && parsed.sort[0].descending) parsed.sort.clear();
  return parsed;
}

uint64_t ParsedRequest::wanted() const {
  constexpr uint64_t kAll = uint64_t{1} << 53;
  return asked.limit == 0 ? 0 : std::min(asked.offset, kAll) + std::min(asked.limit, kAll);
}

bool ParsedRequest::has_aggregations() const {
  return asked.all_rows || !asked.facets.empty() || !asked.metrics.empty() ||
         !asked.histograms.empty();
}

bool ParsedRequest::needs_documents(bool has_whole_rows) const {
  if (!has_whole_rows && !asked.rows && !asked.fields && asked.snippets.empty()) return false;

  return asked.limit > 0 && (!asked.fields || !asked.fields->empty() || !asked.snippets.empty());
}

}  // namespace packseek
