#include "index/searcher.h"

#include <algorithm>
#include <iterator>
#include <utility>

#include "base/features.h"
#include "exec/joint_reader.h"
#include "index/open.h"

namespace packseek {
namespace {

void AddNew(const std::vector<FieldInfo>& more, std::vector<FieldInfo>& fields) {
  const auto known = static_cast<ptrdiff_t>(fields.size());
  for (const FieldInfo& field : more) {
    const auto is_same = [&](const FieldInfo& f) {
      return f.name == field.name && f.type == field.type;
    };
    if (std::none_of(fields.begin(), fields.begin() + known, is_same)) fields.push_back(field);
  }
}

Status JoinSegments(std::vector<IndexSegment>& segments) {
  std::vector<FiledReader> targets;
  for (IndexSegment& segment : std::exchange(segments, {}))
    targets.push_back({std::move(segment.reader), segment.file});
  ASSIGN_OR_RETURN(segments.emplace_back().reader, SideBySide(std::move(targets)));
  return OkStatus();
}

}  // namespace

Task<> Searcher::Open(Options options) {
  options_ = options;
  members_.resize(std::max<size_t>(options.list_size, 1));
  grant_.emplace(std::min(options.cache_bytes, UINT64_MAX / members_.size()) * members_.size());
  std::vector<Task<>> opening;
  for (size_t i = 0; i < members_.size(); ++i) {
    if (options.list_size > 0) members_[i].name = Cat("#", i);
    opening.push_back(OpenTarget(members_[i], options.keys).In(members_[i].name));
  }
  co_await All(opening);
  is_side_by_side_ = options.list_size > 0 && ArePacksOfOneSegment();
  if (!options.pack_fields.empty() &&
      (!is_side_by_side_ || options.pack_fields.size() != members_.size()))
    co_await BadRequest(
        "only packs can be searched side by side, and fields are named for all or for none");
  options_.pack_fields.resize(members_.size());
  if (set_) members_.clear();
}

Task<> Searcher::OpenSet(Options options, Task<std::unique_ptr<IndexSet>> opening) {
  grant_.emplace(options.cache_bytes);
  std::unique_ptr<IndexSet> set = co_await std::move(opening);
  set_ = std::move(set);
}

bool Searcher::ArePacksOfOneSegment() const {
  std::vector<FieldInfo> fields;
  for (const Member& member : members_) {
    const IndexInfo info = member.file->Info();
    if (info.format != "pack") return false;
    fields.push_back(info.fields.empty() ? FieldInfo() : info.fields.front());
  }
  const auto differs = [&](const FieldInfo& field) { return field.name != fields.front().name; };
  return !options_.pack_fields.empty() || std::any_of(fields.begin(), fields.end(), differs);
}

Task<> Searcher::OpenTarget(Member& member, const KeyProvider* keys) {
  std::unique_ptr<Container> container = co_await OpenContainer(keys);
  if (container->format == Container::Format::kMetastore) {
    if (options_.list_size > 0) co_await BadRequest("a metastore cannot be part of a list");
    const Bytes json = co_await container->file.Read(container->file.all());
    std::unique_ptr<IndexSet> set = co_await OpenQuickwitIndex(json.view());
    set_ = std::move(set);
    co_return;
  }
  std::unique_ptr<IndexFile> file = co_await IndexFile::Open(std::move(container), nullptr);
  member.file = std::move(file);
}

IndexInfo Searcher::Info() const {
  if (set_) return set_->Info();
  if (options_.list_size == 0) return members_.front().file->Info();
  IndexInfo all = {.format = "pack", .rows = 0};
  for (const Member& member : members_) {
    const IndexInfo one = member.file->Info();
    if (one.format == "split") all.format = one.format;
    all.bytes += one.bytes;
    all.rows = (is_side_by_side_ ? 0 : all.rows.value_or(0)) + one.rows.value_or(0);
    AddNew(one.fields, all.fields);
  }
  return all;
}

Task<std::vector<std::vector<FieldInfo>>> Searcher::JsonPaths() {
  std::vector<Task<std::vector<FieldInfo>>> reads;
  for (const Member& member : members_) reads.push_back(member.file->JsonPaths().In(member.name));
  std::vector<std::vector<FieldInfo>> lists = co_await All(reads);
  co_return lists;
}

Task<std::vector<FieldInfo>> Searcher::ListFields() {
  std::vector<FieldInfo> fields = Info().fields;
  const auto is_json = [](const FieldInfo& field) { return field.type == Name(FieldType::kJson); };
  if (std::none_of(fields.begin(), fields.end(), is_json)) co_return fields;
  using Lists = std::vector<std::vector<FieldInfo>>;
  Task<Lists> listing = !kFeatures.field_lists ? Lacking<Lists>()
                        : set_                 ? set_->JsonPaths()
                                               : JsonPaths();
  const Lists lists = co_await std::move(listing);
  for (const std::vector<FieldInfo>& paths : lists) AddNew(paths, fields);
  co_return fields;
}

Task<std::vector<IndexSegment>> Searcher::SegmentsOf(size_t number, const ParsedRequest& request) {
  const PackField given = is_side_by_side_ ? options_.pack_fields[number] : PackField();
  std::vector<IndexSegment> segments = co_await members_[number].file->Segments(request, given);
  for (IndexSegment& segment : segments) {
    segment.file = members_[number].name;
    if (options_.list_size > 0) segment.label.file = number;
  }
  co_return segments;
}

Task<SearchResult> Searcher::Search(SearchRequest request) {
  const Scheduler& scheduler = co_await ThisScheduler();
  const ParsedRequest parsed = co_await ParsedRequest::Of(request, &scheduler.context());
  if ((request.rows || request.all_rows) && !is_side_by_side_ && members_.size() != 1)
    co_await BadRequest(
        "rows are numbered within each file, so `rows` and `allRows` need just one");
  if (!request.select.empty() && !Info().version)
    co_await BadRequest("only a collection has labels to `select` by");
  if (set_) {
    SearchResult result = co_await set_->Search(parsed);
    co_return result;
  }
  std::vector<Task<std::vector<IndexSegment>>> opening;
  for (size_t i = 0; i < members_.size(); ++i)
    opening.push_back(SegmentsOf(i, parsed).In(members_[i].name));
  std::vector<std::vector<IndexSegment>> opened = co_await All(opening);
  std::vector<IndexSegment> segments;
  for (std::vector<IndexSegment>& more : opened)
    std::move(more.begin(), more.end(), std::back_inserter(segments));

  if (is_side_by_side_) co_await JoinSegments(segments);
  SearchResult result = co_await RunSearch(segments, parsed);
  co_return result;
}

Status Searcher::Conclude(const Status& status, const std::string& file) {
  if (set_ && absl::IsDataLoss(status)) set_->Forget();
  for (const Member& member : members_) {
    if (member.file && absl::IsDataLoss(status)) member.file->file().Forget();
  }
  return file.empty() || absl::IsInvalidArgument(status) ? status : At(file, status);
}

void Searcher::AddUnreported(const ReadStats& stats, const std::vector<PlannedRead>& reads) {
  for (const PlannedRead& read : reads) {
    unreported_reads_.push_back(read);
    unreported_reads_.back().round_trip += unreported_.round_trips;
  }
  unreported_.requests += stats.requests;
  unreported_.round_trips += stats.round_trips;
  unreported_.bytes += stats.bytes;
}

void Searcher::Report(SearchResult& result) {
  result.stats = std::exchange(unreported_, {});
  std::vector<PlannedRead> reads = std::exchange(unreported_reads_, {});
  if (!result.plan) return;
  for (PlannedRead& read : reads) {
    if (set_) read.entry = set_->EntryAt(read.file, read.offset);
    for (const Member& member : members_) {
      if (member.file && member.name == read.file) read.entry = member.file->EntryAt(read.offset);
    }
  }
  result.plan->reads = std::move(reads);
}

}  // namespace packseek
