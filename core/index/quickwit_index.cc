#include <algorithm>
#include <iterator>

#include "base/features.h"
#include "base/lazy.h"
#include "format/quickwit/catalog.h"
#include "index/index_file.h"
#include "index/index_set.h"
#include "index/open.h"

namespace packseek {
namespace {

class QuickwitIndex final : public IndexSet {
 public:
  explicit QuickwitIndex(std::unique_ptr<Catalog> catalog)
      : catalog_(std::move(catalog)), members_(catalog_->members), files_(members_.size()) {}

  IndexInfo Info() const override {
    IndexInfo info = {.format = "quickwit", .rows = 0, .fields = catalog_->fields};
    for (const Catalog::Member& split : members_) {
      info.entries.push_back({split.file, 0, split.footer.end});
      info.bytes += split.footer.end;
      info.rows = info.rows.value_or(0) + split.rows;
    }
    return info;
  }

  Task<std::vector<std::vector<FieldInfo>>> JsonPaths() override {
    std::vector<Task<std::vector<FieldInfo>>> reads;
    for (size_t i = 0; i < members_.size(); ++i)
      reads.push_back(JsonPathsOf(i).In(members_[i].file));
    std::vector<std::vector<FieldInfo>> lists = co_await All(reads);
    co_return lists;
  }

  Task<SearchResult> Search(ParsedRequest request) override {
    std::vector<Task<std::vector<IndexSegment>>> opening;
    for (size_t i = 0; i < members_.size(); ++i) {
      if (catalog_->MayMatch(i, request))
        opening.push_back(SegmentsOf(i, request).In(members_[i].file));
    }
    std::vector<std::vector<IndexSegment>> opened = co_await All(opening);
    std::vector<IndexSegment> segments;
    for (std::vector<IndexSegment>& more : opened)
      std::move(more.begin(), more.end(), std::back_inserter(segments));
    SearchResult result = co_await RunSearch(segments, request);
    if (result.plan) {
      std::vector<std::string>& steps = result.plan->steps;
      steps.insert(steps.begin(),
                   Cat("time and tags left ", opened.size(), " of ", members_.size(), " splits"));
    }
    co_return result;
  }

  std::string EntryAt(const std::string& file, uint64_t offset) const override {
    for (size_t i = 0; i < members_.size(); ++i) {
      const IndexFile* open = files_[i].get();
      if (open != nullptr && members_[i].file == file) return open->EntryAt(offset);
    }
    return "";
  }

  void Forget() override {
    for (const Lazy<IndexFile>& file : files_) {
      if (const IndexFile* open = file.get()) open->file().Forget();
    }
  }

 private:
  Task<IndexFile*> Open(size_t number) {
    if (IndexFile* known = files_[number].get()) co_return known;
    std::unique_ptr<Container> container = co_await OpenSplitAt(members_[number].footer);
    std::unique_ptr<IndexFile> file =
        co_await IndexFile::Open(std::move(container), &catalog_->settings);
    co_return files_[number].Set(std::move(file));
  }

  Task<std::vector<FieldInfo>> JsonPathsOf(size_t number) {
    const IndexFile* file = co_await Open(number);
    std::vector<FieldInfo> paths = co_await file->JsonPaths();
    co_return paths;
  }

  Task<std::vector<IndexSegment>> SegmentsOf(size_t number, const ParsedRequest& request) {
    IndexFile* file = co_await Open(number);
    const PackField no_field;
    std::vector<IndexSegment> segments = co_await file->Segments(request, no_field);
    for (IndexSegment& segment : segments) {
      segment.file = members_[number].file;
      segment.label.split = members_[number].id;
    }
    co_return segments;
  }

  std::unique_ptr<Catalog> catalog_;
  const std::vector<Catalog::Member>& members_;
  std::vector<Lazy<IndexFile>> files_;
};

}  // namespace

StatusOr<std::unique_ptr<IndexSet>> OpenQuickwitIndex(std::string_view json) {
  if (!kFeatures.quickwit_indexes) return NeedsFullModule();
  ASSIGN_OR_RETURN(std::unique_ptr<Catalog> catalog, ParseMetastore(json));
  return std::make_unique<QuickwitIndex>(std::move(catalog));
}

}  // namespace packseek
