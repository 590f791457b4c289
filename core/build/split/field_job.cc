#include "build/split/field_job.h"

#include <algorithm>
#include <utility>

#include "build/sort/field_sorter.h"
#include "build/split/field_indexer.h"
#include "build/split/own_columns.h"
#include "types/key.h"

namespace packseek {
namespace {

// Beyond that, Quickwit gives a field no tags.
constexpr size_t kMostListedKeys = 1000;

// Returns whether that changed any.
bool CutDates(std::vector<uint64_t>& codes, int64_t unit) {
  bool changed = false;
  for (size_t i = 0; i < codes.size() && unit > 1; ++i) {
    const int64_t fraction = IntFromCode(codes[i]) % unit;
    codes[i] -= fraction;
    changed |= fraction != 0;
  }
  return changed;
}

StringList DistinctPaths(const KeyScan& terms) {
  StringList paths;
  terms.for_each([&](std::string_view term) {
    const std::string_view path = term.substr(0, term.find('\0') + 2);
    if (paths.empty() || paths[paths.size() - 1] != path) paths.Add(path);
  });
  return paths;
}

class FieldBuilder {
 public:
  FieldBuilder(FieldJob job, Scratch& scratch)
      : job_(std::move(job)),
        options_(job_.options),
        scratch_(scratch),
        sorter_(options_.type, job_.row_count, scratch,
                HasColumnOfItsValues(options_) && !HasCodes(options_.type)
                    ? FieldSorter::kTermsAndColumn
                    : FieldSorter::kTerms),
        own_columns_(scratch),
        result_{job_.id, {options_}} {}

  FieldResult Build() {
    const bool has_column = HasColumnOfItsValues(options_);
    if (has_column && HasCodes(options_.type)) AddColumn(ScanCodes(), {});
    for (Stashed<FieldChunk>& chunk : job_.chunks) Add(chunk.Take());
    const InvertedField& inverted = sorter_.Finish();
    if (has_column && !HasCodes(options_.type)) AddColumn(sorter_.ranked_values(), inverted.keys());

    if (inverted.key_count > 0 && options_.type != FieldType::kDate)
      NoteKeys(sorter_.min_key(), sorter_.max_key());

    SplitParts::Field& field = result_.written;
    for (SplitParts::Column& column :
         own_columns_.Write(options_.name, job_.row_count, job_.layout))
      field.columns.push_back(std::move(column));
    notes_.present = inverted.present.size();
    notes_.sorted = options_.type != FieldType::kText && notes_.single_valued &&
                    inverted.value_count == job_.row_count && sorter_.were_in_order();
    if (options_.type != FieldType::kJson) {
      field.notes = notes_;
      if (!options_.has_column || notes_.present < job_.row_count) AddPresence(inverted.present);
    }
    if (job_.lists_keys) result_.keys.emplace();
    if (has_values_ && options_.indexed) AddTerms(inverted);
    return std::move(result_);
  }

 private:
  ValueScan ScanCodes() const {
    return [this](const ValueVisitor& visit) {
      for (const Stashed<FieldChunk>& stashed : job_.chunks) {
        const std::shared_ptr<const FieldChunk> chunk = stashed.Load();
        const bool is_cut = options_.type == FieldType::kDate && options_.date_unit > 1;
        std::vector<uint64_t> cut;
        if (is_cut) CutDates(cut = chunk->codes, options_.date_unit);
        visit(chunk->rows, is_cut ? cut : chunk->codes);
      }
    };
  }

  void AddColumn(const ValueScan& values, const KeyScan& keys) {
    tantivy::WrittenColumn column =
        tantivy::WriteColumn(options_.type, values, keys, job_.row_count, scratch_, job_.layout);
    if (column.bytes.size() > 0)
      result_.written.columns.push_back({options_.name, options_.type, std::move(column)});
  }

  void Add(FieldChunk chunk) {
    has_values_ |= chunk.has_values;
    notes_.single_valued &= chunk.single_valued;
    notes_.has_long_words |= chunk.has_long_words;
    notes_.had_decomposed |= chunk.had_decomposed;
    own_columns_.TakeFrom(chunk);
    if (!chunk.presence_rows.empty()) {
      result_.presence.emplace_back(
          FieldChunk{std::move(chunk.presence_rows), std::move(chunk.presence_codes)}, scratch_);
    }
    if (options_.type == FieldType::kDate && !chunk.codes.empty()) {
      const auto [first, last] = std::minmax_element(chunk.codes.begin(), chunk.codes.end());
      NoteKeys(KeyOfCode(*first), KeyOfCode(*last));
      // Tantivy's terms for dates are whole seconds.
      notes_.has_fractions |= CutDates(chunk.codes, kNanosPerSecond);
    }
    sorter_.Add(std::move(chunk));
  }

  void NoteKeys(std::string_view least, std::string_view greatest) {
    if (!result_.min_key || least < *result_.min_key) result_.min_key = least;
    if (greatest > result_.max_key) result_.max_key = greatest;
  }

  // Quickwit looks there for fields without a column, and we for those with nulls.
  void AddPresence(const RowSet& present) {
    constexpr uint64_t kRowsAtOnce = 1 << 16;
    for (uint64_t first = 0; first < job_.row_count; first += kRowsAtOnce) {
      FieldChunk chunk = {(present & RowSet::Span(first, first + kRowsAtOnce)).ToVector()};
      chunk.codes.assign(chunk.rows.size(), CodeOfKey(PresenceKey(job_.id)));
      if (!chunk.rows.empty()) result_.presence.emplace_back(std::move(chunk), scratch_);
    }
  }

  void AddTerms(const InvertedField& inverted) {
    result_.written.sections = tantivy::WriteField(inverted, options_);
    if (options_.type == FieldType::kJson)
      result_.written.json_paths = DistinctPaths(inverted.keys());
    const bool lists_keys = job_.lists_keys && inverted.key_count <= kMostListedKeys;
    result_.keys = lists_keys ? std::optional(inverted.keys().ToList()) : std::nullopt;
  }

  FieldJob job_;
  const tantivy::FieldOptions& options_;
  Scratch& scratch_;
  FieldSorter sorter_;
  OwnColumns own_columns_;
  bool has_values_ = false;
  FieldNotes notes_ = {.single_valued = true, .is_composed = options_.composes};
  FieldResult result_;
};

}  // namespace

StatusOr<FieldResult> RunFieldJob(FieldJob job, Scratch& scratch) {
  if (!job.pack) return FieldBuilder(std::move(job), scratch).Build();
  FieldResult packed = {job.id};
  ASSIGN_OR_RETURN(packed.pack, RunPackJob(*std::move(job.pack), scratch));
  return packed;
}

StatusOr<std::vector<FieldResult>> RunFieldJobs(std::vector<FieldJob> jobs, Workers& workers,
                                                Scratch& scratch) {
  std::vector<FieldResult> results(jobs.size());
  scratch.ShareWorkAmong(std::clamp<size_t>(jobs.size(), 1, workers.count()));
  const Status status = workers.TryAll("indexing", jobs.size(), [&](size_t i) -> Status {
    ASSIGN_OR_RETURN(results[i], RunFieldJob(std::move(jobs[i]), scratch));
    return OkStatus();
  });
  scratch.ShareWorkAmong(1);
  RETURN_IF_ERROR(scratch.status());
  RETURN_IF_ERROR(status);
  return results;
}

std::vector<SplitParts::Field> ArrangeFields(const std::vector<tantivy::FieldOptions>& schema,
                                             std::vector<FieldResult> results, uint32_t row_count,
                                             Scratch& scratch) {
  std::vector<SplitParts::Field> fields;
  fields.reserve(schema.size());
  for (const tantivy::FieldOptions& options : schema) fields.push_back({options});
  FieldSorter presence(FieldType::kUint, row_count, scratch);
  for (FieldResult& result : results) {
    fields[result.id] = std::move(result.written);
    for (Stashed<FieldChunk>& chunk : result.presence) presence.Add(chunk.Take());
  }
  if (const InvertedField& terms = presence.Finish(); terms.key_count > 0)
    fields[kPresenceFieldId].sections = tantivy::WriteField(terms, schema[kPresenceFieldId]);
  return fields;
}

}  // namespace packseek
