#include "exec/run_search.h"

#include <algorithm>
#include <utility>

#include "exec/fetch/members.h"
#include "exec/segment_search.h"

namespace packseek {
namespace {

struct Chosen {
  size_t part = 0;
  const Candidate* candidate = nullptr;
};

class Search {
 public:
  Search(std::span<const Part> parts, const ParsedRequest& request)
      : parts_(parts), request_(request), asked_(request.asked) {}

  Task<SearchResult> Run(Mergeable* mergeable) {
    co_await Plan();
    if (request_.statistics != nullptr) co_await request_.statistics->Load();
    std::vector<Task<>> runs;
    for (size_t i = 0; i < parts_.size(); ++i)
      runs.push_back(searches_[i].Run().In(parts_[i].file));
    co_await All(runs);

    result_.has_count = asked_.count;
    for (const SegmentSearch& search : searches_)
      result_.count += asked_.count ? search.count() : 0;
    for (const std::unique_ptr<Aggregation>& aggregation : aggregations_)
      aggregation->Report(result_);
    if (asked_.explain) Explain();
    if (asked_.all_rows) result_.rows.emplace();
    for (size_t i = 0; i < parts_.size(); ++i) {
      result_.are_candidates |= parts_[i].reader->gave_candidates();
      if (!result_.rows) continue;
      for (const uint32_t row : searches_[i].matches().ToVector())
        result_.rows->push_back(parts_[i].first_row + row);
    }

    const std::vector<Chosen> chosen = ChooseHits();
    for (const Chosen& entry : chosen) {
      Hit& hit = result_.hits.emplace_back(parts_[entry.part].label);
      hit.row = parts_[entry.part].first_row + entry.candidate->row;
      hit.score = entry.candidate->score;
      if (mergeable != nullptr) mergeable->sort_values.push_back(entry.candidate->values);
    }
    if (mergeable != nullptr) mergeable->aggregations.swap(aggregations_);
    std::vector<Task<>> reads;
    for (size_t i = 0; i < parts_.size(); ++i) {
      if (!request_.needs_documents(parts_[i].reader->has_whole_rows())) continue;
      reads.push_back(AddDocuments(i, chosen).In(parts_[i].file));
    }
    co_await All(reads);
    co_return std::move(result_);
  }

  Status Plan() {
    for (const std::string& field : asked_.facets) {
      aggregations_.push_back(NewFacet(field, asked_.facet_limit, parts_.size() == 1));
    }
    for (const std::string& field : asked_.metrics) {
      ASSIGN_OR_RETURN(aggregations_.emplace_back(), NewMetrics(field));
    }
    for (const auto& entry : asked_.histograms) {
      ASSIGN_OR_RETURN(aggregations_.emplace_back(), NewHistogram(entry.first, entry.second));
    }
    Status status = BindParts(request_.text);
    const bool may_be_plain_words =
        request_.text && asked_.prefix && absl::IsInvalidArgument(status);
    return may_be_plain_words ? BindParts(UnfinishedWords(asked_.text)) : status;
  }

 private:
  Status BindParts(const std::optional<Query>& text) {
    Names names;
    searches_.clear();
    searches_.reserve(parts_.size());
    for (const Part& part : parts_) {
      ASSIGN_OR_RETURN(Binding binding, Bind(text, request_, *part.reader, part.first_row, names));
      searches_.emplace_back(request_, *part.reader, std::move(binding), parts_.size() == 1);
      RETURN_IF_ERROR(searches_.back().BindOptions(aggregations_, names));
    }
    return names.Check();
  }

  void Explain() {
    Explanation out(result_.plan.emplace().steps);
    for (size_t i = 0; i < parts_.size(); ++i) {
      const Part& part = parts_[i];
      if (part.reader->row_count() == 0 && i > 0) continue;
      const std::string place =
          Cat(part.file, part.file.empty() ? "" : ", ", "from row ", part.first_row);
      searches_[i].Explain(parts_.size() == 1 && part.file.empty() ? out : out.Add(place));
    }
  }

  std::vector<Chosen> ChooseHits() {
    std::vector<Chosen> all;
    for (size_t i = 0; i < searches_.size(); ++i) {
      for (const Candidate& candidate : searches_[i].candidates()) all.push_back({i, &candidate});
    }
    const auto comes_first = [&](const Chosen& a, const Chosen& b) {
      const Candidate& x = *a.candidate;
      const Candidate& y = *b.candidate;
      if (const int order = CompareBy(request_.sort, x.values, y.values)) return order < 0;
      return x.score != y.score ? x.score > y.score
                                : std::pair(a.part, x.row) < std::pair(b.part, y.row);
    };
    const auto nth = [&](uint64_t n) {
      return all.begin() + static_cast<ptrdiff_t>(std::min<uint64_t>(n, all.size()));
    };
    std::partial_sort(all.begin(), nth(request_.wanted()), all.end(), comes_first);
    return {nth(std::min(asked_.offset, request_.wanted())), nth(request_.wanted())};
  }

  Task<> AddDocuments(size_t part, std::span<const Chosen> chosen) {
    std::vector<uint32_t> listed;
    for (const Chosen& entry : chosen) {
      if (entry.part == part) listed.push_back(entry.candidate->row);
    }
    if (listed.empty()) co_return;
    const RowSet rows = RowSet::Of(listed);
    std::vector<std::string> documents = co_await parts_[part].reader->Documents(rows);
    for (size_t i = 0; i < chosen.size(); ++i) {
      if (chosen[i].part != part) continue;
      Hit& hit = result_.hits[i];
      hit.doc = std::move(documents[rows.CountBelow(chosen[i].candidate->row)]);
      for (const std::string& field : asked_.snippets) {
        const std::vector<std::string> texts = StringsAt(hit.doc, field);
        if (texts.empty()) continue;
        hit.snippets[field] = BestSnippet(texts, WithoutEscapes(field),
                                          searches_[part].query_terms(), asked_.snippet_length);
      }
      if (!asked_.fields || hit.doc.empty()) continue;
      hit.doc = asked_.fields->empty() ? "" : KeepMembers(hit.doc, *asked_.fields);
    }
  }

  std::span<const Part> parts_;
  const ParsedRequest& request_;
  const SearchRequest& asked_;
  std::vector<std::unique_ptr<Aggregation>> aggregations_;
  std::vector<SegmentSearch> searches_;
  SearchResult result_;
};

}  // namespace

Task<SearchResult> RunSearch(std::span<const Part> parts, const ParsedRequest& request,
                             Mergeable* mergeable) {
  Search search(parts, request);
  SearchResult result = co_await search.Run(mergeable);
  co_return result;
}

Status PlanSearch(std::span<const Part> parts, const ParsedRequest& request) {
  return Search(parts, request).Plan();
}

}  // namespace packseek
