#include "exec/run_search.h"

#include <algorithm>
#include <utility>

#include "base/features.h"
#include "exec/fetch/members.h"
#include "exec/segment_search.h"

namespace packseek {
namespace {

class Search {
 public:
  Search(std::span<const IndexSegment> segments, const ParsedRequest& request,
         PartialResult* partial)
      : segments_(segments),
        request_(request),
        asked_(request.asked),
        partial_(partial),
        merger_(request) {}

  Task<SearchResult> Run() {
    co_await Plan();
    if (request_.statistics != nullptr) co_await request_.statistics->Load();
    std::vector<Task<>> runs;
    for (uint32_t i = 0; i < segments_.size(); ++i)
      runs.push_back(searches_[i].Run(i, merger_).In(segments_[i].file));
    co_await All(runs);

    if (partial_ == nullptr) co_await merger_.Report(result_);
    if (asked_.explain) Explain();
    if (asked_.all_rows) ListAllRows();

    const std::span<const Candidate> page = merger_.Page();
    const uint64_t hit_bytes = uint64_t{page.size()} * sizeof(Hit);
    const Reservation memory = co_await Reserve(hit_bytes);
    for (const Candidate& candidate : page) {
      Hit& hit = result_.hits.emplace_back(segments_[candidate.segment].label);
      hit.row = segments_[candidate.segment].first_row + candidate.row;
      hit.score = candidate.score;
    }
    std::vector<Task<>> reads;
    for (size_t i = 0; i < segments_.size(); ++i) {
      if (!request_.needs_documents(segments_[i].reader->has_whole_rows())) continue;
      reads.push_back(AddDocuments(i, page).In(segments_[i].file));
    }
    co_await All(reads);
    if (kFeatures.collections && partial_ != nullptr) *partial_ = merger_.TakePartial();
    co_return std::move(result_);
  }

  Status Plan() {
    RETURN_IF_ERROR(merger_.Start(HasOneSegment()));
    Status status = BindSegments(request_.text);
    const bool may_be_plain_words =
        request_.text && asked_.prefix && absl::IsInvalidArgument(status);
    return may_be_plain_words ? BindSegments(UnfinishedWords(asked_.text)) : status;
  }

 private:
  // One without rows, such as stands for a collection's schema, finds nothing to merge.
  bool HasOneSegment() const {
    const auto has_rows = [](const IndexSegment& segment) {
      return segment.reader->row_count() > 0;
    };
    return partial_ == nullptr && std::count_if(segments_.begin(), segments_.end(), has_rows) <= 1;
  }

  Status BindSegments(const std::optional<Query>& text) {
    Names names;
    ValueChecks checks;
    searches_.clear();
    searches_.reserve(segments_.size());
    const bool is_only = HasOneSegment();
    for (const IndexSegment& segment : segments_) {
      ASSIGN_OR_RETURN(Binding binding,
                       Bind(text, request_, *segment.reader, segment.first_row, names, checks));
      searches_.emplace_back(request_, *segment.reader, std::move(binding), is_only);
      RETURN_IF_ERROR(searches_.back().BindOptions(merger_.aggregations(), names));
    }
    return names.Check();
  }

  void Explain() {
    Explanation out(result_.plan.emplace().steps);
    for (size_t i = 0; i < segments_.size(); ++i) {
      const IndexSegment& segment = segments_[i];
      if (segment.reader->row_count() == 0 && i > 0) continue;
      const std::string place =
          Cat(segment.file, segment.file.empty() ? "" : ", ", "from row ", segment.first_row);
      searches_[i].Explain(segments_.size() == 1 && segment.file.empty() ? out : out.Add(place));
    }
  }

  void ListAllRows() {
    std::vector<uint32_t>& rows = result_.rows.emplace();
    for (size_t i = 0; i < segments_.size(); ++i) {
      for (const uint32_t row : searches_[i].matches().ToVector())
        rows.push_back(segments_[i].first_row + row);
    }
  }

  Task<> AddDocuments(size_t segment, std::span<const Candidate> page) {
    std::vector<uint32_t> listed;
    for (const Candidate& candidate : page) {
      if (candidate.segment == segment) listed.push_back(candidate.row);
    }
    if (listed.empty()) co_return;
    const RowSet rows = RowSet::Of(listed);
    std::vector<std::string> documents = co_await segments_[segment].reader->Documents(rows);
    for (size_t i = 0; i < page.size(); ++i) {
      if (page[i].segment != segment) continue;
      Hit& hit = result_.hits[i];
      hit.doc = std::move(documents[rows.CountBelow(page[i].row)]);
      for (const std::string& field : asked_.snippets) {
        const std::vector<std::string> texts = StringsAt(hit.doc, field);
        if (texts.empty()) continue;
        hit.snippets[field] = BestSnippet(texts, WithoutEscapes(field),
                                          searches_[segment].query_terms(), asked_.snippet_length);
      }
      if (!asked_.fields || hit.doc.empty()) continue;
      hit.doc = asked_.fields->empty() ? "" : KeepMembers(hit.doc, *asked_.fields);
    }
  }

  std::span<const IndexSegment> segments_;
  const ParsedRequest& request_;
  const SearchRequest& asked_;
  PartialResult* partial_;
  ResultMerger merger_;
  std::vector<SegmentSearch> searches_;
  SearchResult result_;
};

}  // namespace

Task<SearchResult> RunSearch(std::span<const IndexSegment> segments, const ParsedRequest& request,
                             PartialResult* partial) {
  Search search(segments, request, partial);
  SearchResult result = co_await search.Run();
  co_return result;
}

Status PlanSearch(std::span<const IndexSegment> segments, const ParsedRequest& request) {
  return Search(segments, request, nullptr).Plan();
}

}  // namespace packseek
