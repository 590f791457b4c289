#include "index/split/split.h"

#include <utility>

#include "base/features.h"
#include "format/tantivy/column_directory.h"

namespace packseek {
namespace {

Task<uint64_t> CountInSegment(SegmentField& field, KeyRange term) {
  tantivy::TermDictionary* dictionary = co_await field.Dictionary();
  const tantivy::TermRun run = co_await dictionary->Locate(term);
  co_return run.docs();
}

Task<uint64_t> Sum(std::vector<Task<uint64_t>> tasks) {
  const std::vector<uint64_t> terms = co_await All(tasks);
  uint64_t sum = 0;
  for (const uint64_t term : terms) sum += term;
  co_return sum;
}

}  // namespace

SplitSegment::SplitSegment(Split& split, Container& container, tantivy::Segment parts,
                           size_t number)
    : split_(split), container_(container), parts_(std::move(parts)) {
  const std::vector<tantivy::FieldOptions>& options = split.meta().fields;
  std::vector<Json> notes = container.info()["fields"].Items();
  notes.resize(options.size());
  for (uint32_t id = 0; id < options.size(); ++id) {
    fields_.emplace_back(container, parts_, number, id, options[id], notes[id]);
  }
}

Task<tantivy::Column*> SplitSegment::Column(std::string key) {
  if (tantivy::Column* known = columns_.Find(key)) co_return known;
  const KeyRange only = KeyRange::Only(key);
  const auto listed = co_await tantivy::ListColumns(file(), parts_.columns, only);
  if (listed.empty()) co_return nullptr;
  tantivy::Column column = co_await tantivy::Column::Open(file(), listed.front().location);
  co_return columns_.Set(key, std::make_unique<tantivy::Column>(std::move(column)));
}

Task<tantivy::Store*> SplitSegment::Store() {
  if (tantivy::Store* known = store_.get()) co_return known;
  std::unique_ptr<tantivy::Store> store =
      co_await tantivy::Store::Open(container_, parts_.store, kStoreSection);
  co_return store_.Set(std::move(store));
}

Task<const RowSet*> SplitSegment::LiveRows() {
  if (const RowSet* known = live_rows_.get()) co_return known;
  Task<RowSet> reading =
      kFeatures.foreign_splits ? parts_.ReadLiveRows(container_) : Lacking<RowSet>();
  RowSet rows = co_await std::move(reading);
  co_return live_rows_.Emplace(std::move(rows));
}

Task<std::unique_ptr<Split>> Split::Open(Container& container, const SplitSettings* settings) {
  tantivy::Meta meta = co_await tantivy::ReadMeta(container);
  std::vector<Task<tantivy::Segment>> opening;
  for (const tantivy::SegmentMeta& segment : meta.segments) {
    opening.push_back(tantivy::Segment::Open(container, segment, meta.fields.size()));
  }
  std::vector<tantivy::Segment> segments = co_await All(opening);

  auto split = std::make_unique<Split>();
  const Json info = container.info();
  split->meta_ = std::move(meta);
  split->is_ours_ = info["fields"].is_array();
  split->forms_ = info["forms"].String().value_or("");
  split->forms_.resize(split->meta_.fields.size(), '0');
  for (const Json& each : info["spellings"].Items())
    split->spellings_.push_back(each.Unsigned().value_or(0));
  split->key_paths_ = KeyPaths::Read(split->meta_.fields, info);
  split->settings_ = {info["default_fields"].Strings(), info["tokenizers"]};
  if (settings != nullptr) split->settings_ = *settings;
  for (size_t i = 0; i < segments.size(); ++i) {
    split->segments_.emplace_back(*split, container, std::move(segments[i]), i);
  }
  for (const tantivy::FieldOptions& field : split->meta_.fields) {
    if (field.name == kPresenceField || field.name == kVerbatimField) continue;
    split->visible_.push_back({field.name, field.type});
  }
  co_return split;
}

uint32_t Split::live_row_count() const {
  uint32_t count = 0;
  for (const tantivy::SegmentMeta& segment : meta_.segments) {
    count += segment.row_count - segment.deleted_count;
  }
  return count;
}

std::optional<uint32_t> Split::IdOf(std::string_view name) const {
  for (uint32_t id = 0; id < meta_.fields.size(); ++id) {
    if (meta_.fields[id].name == name) return id;
  }
  return std::nullopt;
}

Field::Arity Split::ArityOf(uint32_t id) const {
  return IsMixed(id) ? Field::kAny : static_cast<Field::Arity>(forms_[id] - '0');
}

bool Split::IsMixed(uint32_t id) const { return forms_[id] == 'm'; }

StatusOr<const Analyzer*> Split::AnalyzerNamed(const std::string& name, bool composes) {
  const std::string key = Cat(composes ? "1" : "0", name);
  if (const Analyzer* known = analyzers_.Find(key)) return known;
  ASSIGN_OR_RETURN(Analyzer analyzer, Analyzer::Named(name, settings_.tokenizers));
  analyzer.composes = composes;
  return analyzers_.Set(key, std::make_unique<Analyzer>(std::move(analyzer)));
}

Task<uint64_t> Split::CountTokens(uint32_t field) {
  std::vector<Task<uint64_t>> totals;
  for (SplitSegment& segment : segments_) totals.push_back(segment.field(field).TokenTotal());
  return Sum(std::move(totals));
}

Task<uint64_t> Split::CountRowsWith(uint32_t field, std::string_view term) {
  std::vector<Task<uint64_t>> counts;
  for (SplitSegment& segment : segments_) {
    counts.push_back(CountInSegment(segment.field(field), KeyRange::Only(term)));
  }
  return Sum(std::move(counts));
}

}  // namespace packseek
