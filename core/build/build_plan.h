#pragma once

#include <map>
#include <string_view>
#include <vector>

#include "build/input/chunker.h"
#include "build/parse_job.h"
#include "build/part_job.h"
#include "build/schema/reading_choice.h"
#include "build/schema/split_schema.h"
#include "build/schema/table.h"
#include "build/split/field_job.h"
#include "build/split/split_facts.h"
#include "format/head/head_writer.h"
#include "io/spill/rope.h"
#include "packseek/build_options.h"

namespace packseek {

// How the error of a collection's batch without rows ends.
inline constexpr std::string_view kInputIsEmpty = ": the input is empty";

struct Built {
  Rope bytes;
  BuildReport report;
};

// What a collection knows of the rows of a new fragment, beyond the types of their fields.
struct FragmentHints {
  // Unless it holds integers, it is read as dates.
  std::string time_field;
  // For rows that come from other fragments: how those read each field.
  std::map<std::string, Spellings> spellings;
};

// A build is three stages of independent jobs: parsing chunks, converting and storing them, and
// indexing fields. This is the little between the stages. Who runs the jobs is up to the host:
// threads natively (LocalBuild), and in a browser workers that share no memory.
//
// Call the methods in the order in which they stand, with results in the order of their jobs.
class BuildPlan {
 public:
  // Fails for options that no input could make right. They must have an identity.
  static StatusOr<BuildPlan> For(BuildOptions options);

  void Hint(FragmentHints hints) { hints_ = std::move(hints); }
  Chunker NewChunker() const;
  ParseJob PlanParse(Lines lines) const;
  Status AddPart(const ChunkShape& summary);
  // For a batch of a collection, whose options may name fields that it lacks.
  void ForgetAbsentFields();
  Status SettleSchema(const Chunker::Findings& findings);
  size_t part_count() const { return table_.parts().size(); }
  PartJob PlanPart(size_t number) const;
  // All but its size, and the type of index that a pack is given.
  BuildReport Report() const;
  // The largest come first, so that workers finish together.
  std::vector<FieldJob> PlanFields(std::vector<KeptPart> results);
  Built Assemble(std::vector<FieldResult> results, Scratch& scratch,
                 const RecordMaker& make_record = nullptr);

 private:
  BuildPlan() = default;

  bool is_pack() const { return !options_.field.empty(); }
  uint32_t StoreBlockSize() const { return StoreBlockSizeFor(table_.stored_size()); }
  std::vector<std::string> WholeObjects() const;
  Status TakeFindings(const Chunker::Findings& findings);
  ReadingRules RulesFor(const ChunkShape::Column& field) const;
  void ChooseReadings();
  Status ChooseSchema();
  void NoteSurprises();
  void NoteDroppedTokenizers();
  Status ReadPackOptions();

  // The id of each chunk that the job of that part gives.
  std::vector<uint32_t> IdsIn(const Table::Part& part) const;
  std::string Forms() const;
  SplitFacts Facts(const std::vector<FieldResult>& results) const;

  BuildOptions options_;
  Identity identity_{};
  tantivy::Layout layout_ = tantivy::Layout::kQuickwit08;
  Table table_;
  std::optional<DocMapping> mapping_;
  std::vector<tantivy::FieldOptions> schema_;  // By id.
  std::vector<tantivy::StorePart> store_;

  std::vector<PackSpec> packs_;
  FragmentHints hints_;
  std::vector<Reading> readings_;  // By field of the table.
  std::vector<std::string> notes_;
  std::vector<SkippedLine> skipped_;
  std::vector<InputRepair> repairs_;
  bool needs_rows_ = false;
};

}  // namespace packseek
