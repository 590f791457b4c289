#include "build/parse_job.h"

#include <algorithm>
#include <span>
#include <utility>

#include "build/schema/reading_choice.h"

namespace packseek {
namespace {

struct Line {
  uint32_t number;  // As in Lines.
  std::string_view text;
};

ReadingRules RulesFor(const std::string& field, const LineTrial& trial) {
  ReadingRules rules = {.given = trial.given};
  for (const PartJob::Column& typed : trial.job.columns) {
    if (typed.options.name == field) rules.declared = typed.options.type;
  }
  for (const PackSpec& spec : trial.job.packs) {
    if (spec.field != field || spec.takes_json()) continue;
    rules.declared = spec.value_type().field_type;
    rules.has_pack = true;
  }
  return rules;
}

Status Try(RowBatch batch, const LineTrial& trial) {
  const PartJob& job = trial.job;
  if (!job.doc_mapping.empty()) return RunPartJob(std::move(batch), job).status();
  for (size_t i = 0; i < batch.columns.size(); ++i) {
    const RowBatch::Column& column = batch.columns[i];
    const ReadingRules rules = RulesFor(column.name, trial);
    if (!rules.declared) continue;
    std::vector<std::string> notes;
    Reading reading = ChooseReading(ChunkShape::Column::Of(batch, column), rules, notes);
    // Whether a value is ambiguous is for its whole column to show, so either way will do here.
    if ((reading.spellings & kDecimalPoint) != 0) reading.spellings &= ~kDecimalComma;
    if ((reading.spellings & kDayFirst) != 0) reading.spellings &= ~kMonthFirst;
    RETURN_IF_ERROR(Respell(batch, i, reading).status());
    for (const PartJob::Column& typed : job.columns) {
      if (typed.options.name == column.name)
        RETURN_IF_ERROR(ConvertColumn(batch, column, typed.options, typed.id, 0).status());
    }
  }
  return RunPartJob(
             std::move(batch),
             {.store_block_size = job.store_block_size, .is_for_split = false, .packs = job.packs})
      .status();
}

StatusOr<RowBatch> ParseChunk(Lines lines, const std::vector<std::string>& null_markers) {
  ASSIGN_OR_RETURN(RowBatch batch, ParseNdjson(std::move(lines)));
  batch.null_markers = null_markers;
  return batch;
}

// Sets aside the lines of a chunk that would fail its build.
class Sieve {
 public:
  explicit Sieve(const ParseJob& job)
      : chunk_(job.lines), null_markers_(job.null_markers), trial_(job.trial.value()) {}

  Lines Run() {
    std::vector<Line> lines;
    for (std::string_view rest = chunk_.text; !rest.empty();) {
      lines.push_back({chunk_.NumberOf(lines.size()), rest.substr(0, rest.find('\n'))});
      rest.remove_prefix(std::min(lines.back().text.size() + 1, rest.size()));
    }
    skipped_ = chunk_.skipped;
    Sift(lines);
    std::stable_sort(skipped_.begin(), skipped_.end(),
                     [](const SkippedLine& a, const SkippedLine& b) { return a.line < b.line; });
    Lines good = Join(kept_);
    good.skipped = std::move(skipped_);
    return good;
  }

 private:
  Lines Join(std::span<const Line> lines) const {
    Lines joined = {chunk_.source, chunk_.first_line, "", chunk_.csv_separator,
                    chunk_.whole_objects};
    for (const Line& line : lines) {
      (joined.text += line.text) += '\n';
      joined.numbers.push_back(line.number);
    }
    return joined;
  }

  // Halves what fails, down to single lines.
  void Sift(std::span<const Line> lines) {
    StatusOr<RowBatch> batch = ParseChunk(Join(lines), null_markers_);
    const Status status = batch.ok() ? Try(*std::move(batch), trial_) : batch.status();
    if (status.ok() || lines.empty()) {
      kept_.insert(kept_.end(), lines.begin(), lines.end());
    } else if (lines.size() > 1) {
      Sift(lines.first(lines.size() / 2));
      Sift(lines.subspan(lines.size() / 2));
    } else {
      const uint64_t line = chunk_.first_line + lines[0].number;
      std::string cause(status.message());
      const std::string place = Cat(chunk_.source, ", line ", line, ": ");
      if (cause.starts_with(place)) cause.erase(0, place.size());
      skipped_.push_back({chunk_.source, line, std::move(cause), std::string(lines[0].text)});
    }
  }

  const Lines& chunk_;
  const std::vector<std::string>& null_markers_;
  const LineTrial& trial_;
  std::vector<Line> kept_;
  std::vector<SkippedLine> skipped_;
};

}  // namespace

StatusOr<RowBatch> RunParseJob(ParseJob job) {
  return ParseChunk(job.trial ? Sieve(job).Run() : std::move(job.lines), job.null_markers);
}

}  // namespace packseek
