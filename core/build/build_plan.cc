#include "build/build_plan.h"

#include <algorithm>
#include <set>
#include <utility>

#include <absl/strings/ascii.h>

#include "base/codec/hex.h"
#include "build/schema/schema_file.h"
#include "format/quickwit/key_paths.h"

namespace packseek {
namespace {

StatusOr<Identity> ParseIdentity(std::string_view digits) {
  Identity identity{};
  const std::optional<std::string> bytes = FromHex(digits, identity.size());
  if (!bytes) return BadRequest("an identity is 32 hexadecimal digits, not ", Quoted(digits));
  bytes->copy(identity.data(), identity.size());
  return identity;
}

// Each pack has a folder, since Milvus names it after its type alone.
std::string FolderOf(const std::string& field, size_t number) {
  const auto is_plain = [](char c) { return absl::ascii_isalnum(c) || c == '_'; };
  const bool suits = std::all_of(field.begin(), field.end(), is_plain) && field.size() < 100;
  return suits ? Cat("index.", field) : Cat("index-", number);
}

Status DeclareTimeField(BuildOptions& options) {
  const std::string& field = options.time_field;
  if (field.empty()) return OkStatus();
  if (!options.field.empty() || !options.doc_mapping.empty())
    return BadRequest("the time field is for a split without a doc mapping");
  const std::string& type = options.field_types.emplace(field, "date").first->second;
  if (type == "date") return OkStatus();
  return BadRequest("field ", Quoted(field), " is the time field, so it cannot have type ", type);
}

uint64_t WorkOf(const FieldJob& job) {
  uint64_t work = job.pack ? INT64_MAX : 0;
  for (const Stashed<FieldChunk>& chunk : job.chunks) work += chunk.footprint();
  return work;
}

}  // namespace

StatusOr<BuildPlan> BuildPlan::For(BuildOptions options) {
  RETURN_IF_ERROR(CheckInputOptions(options));
  BuildPlan plan;
  plan.options_ = std::move(options);
  RETURN_IF_ERROR(DeclareTimeField(plan.options_));
  RETURN_IF_ERROR(plan.ReadPackOptions());
  if (!plan.is_pack()) {
    ASSIGN_OR_RETURN(plan.mapping_, CheckSplitOptions(plan.options_));
  }
  ASSIGN_OR_RETURN(plan.layout_, ChooseLayout(plan.options_));
  ASSIGN_OR_RETURN(plan.identity_, ParseIdentity(plan.options_.identity));
  return plan;
}

Status BuildPlan::ReadPackOptions() {
  if (is_pack()) {
    if (!options_.field_types.empty() || !options_.doc_mapping.empty() || !options_.indexes.empty())
      return BadRequest("`text` and `schema` are for a split, not a pack");
    std::string index = options_.index;
    for (const auto& [field, tokenizer] : options_.tokenizers) {
      if (field != options_.field || (!index.empty() && index != "text"))
        return BadRequest("only the field of a text pack has a tokenizer");
      index = "text:" + tokenizer;
    }
    ASSIGN_OR_RETURN(packs_.emplace_back(), PackSpec::Parse(options_.field, index, options_.type));
    return OkStatus();
  }
  for (auto entry = options_.field_types.begin(); entry != options_.field_types.end();) {
    if (entry->second == "geometry") options_.indexes.emplace(entry->first, "rtree");
    entry = entry->second == "geometry" ? options_.field_types.erase(entry) : std::next(entry);
  }
  if (!options_.indexes.empty() && !options_.doc_mapping.empty())
    return BadRequest("a doc mapping has no packs");
  for (const auto& [field, index] : options_.indexes) {
    ASSIGN_OR_RETURN(const PackSpec spec, PackSpec::Parse(field, index, ""));
    if (spec.is_path)
      return BadRequest("field ", Quoted(field), ": in a split, write a path with dots");
    if (spec.kind == PackKind::kText) options_.field_types.emplace(field, "text");
    if (!spec.tokenizer.empty()) options_.tokenizers.emplace(field, spec.tokenizer);
    packs_.push_back(spec);
  }
  return OkStatus();
}

std::vector<std::string> BuildPlan::WholeObjects() const {
  std::vector<std::string> whole_objects(mapping_ ? 1 : 0);
  for (const auto& [name, type] : options_.field_types) {
    if (ParseFieldType(type) == FieldType::kJson && !name.empty()) whole_objects.push_back(name);
  }
  if (is_pack() && !packs_[0].whole_object().empty())
    whole_objects.push_back(packs_[0].whole_object());
  return whole_objects;
}

Chunker BuildPlan::NewChunker() const { return {options_, WholeObjects()}; }

ParseJob BuildPlan::PlanParse(Lines lines) const {
  if (!options_.skip_bad) return {std::move(lines), options_.null_markers};
  PartJob job = {.store_block_size = StoreBlockSize(), .doc_mapping = options_.doc_mapping};
  for (const auto& [name, type] : options_.field_types) {
    job.columns.push_back(
        {kFirstUserFieldId, {name, ParseFieldType(type).value_or(FieldType::kKeyword)}});
  }
  for (const PackSpec& spec : packs_) {
    if (!spec.type.empty()) job.packs.emplace_back(spec).keeps_values = true;
  }
  return {std::move(lines), options_.null_markers,
          LineTrial{std::move(job), GivenSpellings(options_.decimal, options_.dates)}};
}

Status BuildPlan::AddPart(const ChunkShape& summary) {
  skipped_.insert(skipped_.end(), summary.skipped.begin(), summary.skipped.end());
  for (const InputRepair& repair : summary.repairs) AddRepair(repair, repairs_);
  return table_.Add(summary);
}

ReadingRules BuildPlan::RulesFor(const ChunkShape::Column& field) const {
  ReadingRules rules = {.given = GivenSpellings(options_.decimal, options_.dates)};
  if (const auto known = hints_.spellings.find(field.name); known != hints_.spellings.end())
    rules.given = known->second;
  if (options_.tokenizers.contains(field.name)) rules.declared = FieldType::kText;
  if (const auto named = options_.field_types.find(field.name); named != options_.field_types.end())
    rules.declared = ParseFieldType(named->second);
  for (const PackSpec& spec : packs_) {
    if (spec.field != field.name) continue;
    rules.has_pack = true;
    if (!spec.type.empty()) rules.declared = spec.value_type().field_type;
    // Such a pack takes its values as JSON has them.
    if (spec.takes_json()) rules.declared = FieldType::kJson;
  }
  if (mapping_ || (is_pack() && !rules.has_pack)) rules.declared = FieldType::kOther;
  return rules;
}

void BuildPlan::ChooseReadings() {
  const Spellings usual_mark = UsualDecimalMark(table_.fields());
  for (uint32_t i = 0; i < table_.fields().size(); ++i) {
    const ChunkShape::Column& field = table_.fields()[i];
    ReadingRules rules = RulesFor(field);
    rules.usual_mark = usual_mark;
    const bool is_time = field.name == hints_.time_field;
    if (is_time && !rules.declared && field.spelling.values > 0) {
      std::vector<std::string> unwanted;
      const Reading guess = ChooseReading(field, rules, unwanted);
      const FieldType type = guess.spellings != 0 ? guess.type : field.evidence.Infer();
      if (type != FieldType::kInt && type != FieldType::kUint) rules.declared = FieldType::kDate;
    }
    Reading& reading = readings_.emplace_back(ChooseReading(field, rules, notes_));
    if (reading.spellings != 0) table_.Assume(i, reading.type);
    const bool was_time = (rules.given & kEpochs) != 0;
    if ((is_time || was_time) && IsNumber(field.evidence.Infer())) reading.spellings |= kEpochs;
    if (options_.skip_bad && !rules.declared && reading.spellings == 0 &&
        field.evidence.Infer() == FieldType::kDate && field.evidence.has_impossible_dates()) {
      table_.Assume(i, FieldType::kKeyword);
      notes_.push_back(Cat("field ", Quoted(field.name),
                           " has impossible dates; to skip their lines, give it the type date"));
    }
  }
}

Status BuildPlan::ChooseSchema() {
  if (is_pack()) return packs_[0].Complete(table_);
  if (mapping_) {
    for (const MappedField& field : mapping_->fields) schema_.push_back(field.options);
    return OkStatus();
  }
  ASSIGN_OR_RETURN(schema_, InferSchema(table_, options_));
  for (tantivy::FieldOptions& field : schema_) field.composes = field.type == FieldType::kText;
  for (PackSpec& spec : packs_) {
    const StatusOr<uint32_t> field = table_.Find(spec.field);
    const tantivy::FieldOptions options =
        field.ok() ? schema_[kFirstUserFieldId + *field] : tantivy::FieldOptions();
    if (options.type == FieldType::kText) spec.tokenizer = options.tokenizer;
    // The two must agree, and Milvus would not compose a query.
    if (field.ok() && spec.kind == PackKind::kText)
      schema_[kFirstUserFieldId + *field].composes = false;
    RETURN_IF_ERROR(AtDeclaration(options_, spec.field, spec.Complete(table_, options.type)));
  }
  return OkStatus();
}

// What is built as it was given, but may not be what was meant.
void BuildPlan::NoteSurprises() {
  for (const ChunkShape::Column& field : table_.fields()) {
    const size_t dot = field.name.find('.');
    if (table_.row_count() > 1 || dot == std::string::npos || field.evidence.arity() != Field::kAny)
      continue;
    notes_.push_back(Cat("the input is one row; if ", Quoted(field.name.substr(0, dot)),
                         " holds the rows, name it with --rows"));
    return;
  }
}

void BuildPlan::NoteDroppedTokenizers() {
  for (const tantivy::FieldOptions& field : schema_) {
    if (layout_ == tantivy::Layout::kQuickwit08 || field.tokenizer != "en_stem") continue;
    notes_.push_back(Cat("field ", Quoted(field.name),
                         " has the tokenizer en_stem, which Quickwit 0.9 no longer knows"));
  }
}

std::vector<uint32_t> BuildPlan::IdsIn(const Table::Part& part) const {
  std::vector<uint32_t> ids;
  if (is_pack()) return ids;

  for (uint32_t id = kPresenceFieldId + 1; mapping_ && id < schema_.size(); ++id) ids.push_back(id);
  for (size_t i = 0; !mapping_ && i < part.field_of_column.size(); ++i) {
    ids.push_back(kFirstUserFieldId + part.field_of_column[i]);
  }
  return ids;
}

// As Split reads them.
std::string BuildPlan::Forms() const {
  std::string forms(kFirstUserFieldId, '0');
  for (const ChunkShape::Column& field : table_.fields()) {
    const bool is_mixed = field.evidence.is_mixed(schema_[forms.size()].type);
    forms += is_mixed ? 'm' : static_cast<char>('0' + field.evidence.arity());
  }
  return forms;
}

SplitFacts BuildPlan::Facts(const std::vector<FieldResult>& results) const {
  SplitFacts facts = SplitFacts::Of(schema_, results, table_.row_count());
  for (size_t i = 0; i < facts.fields.size(); ++i) {
    const TypeEvidence& evidence = table_.fields()[i].evidence;
    if (evidence.is_mixed(FieldType::kKeyword)) facts.fields[i].type_of_values = evidence.Infer();
  }
  for (const FieldInfo& field : Report().fields) {
    if (field.index.empty()) continue;
    const StatusOr<uint32_t> id = table_.Find(field.name);
    if (id.ok()) facts.fields[*id].info.index = field.index;
    if (!id.ok()) facts.fields.push_back({field, true});
  }
  return facts;
}

void BuildPlan::ForgetAbsentFields() {
  needs_rows_ = true;
  std::set<std::string, std::less<>> names;
  for (const ChunkShape::Column& field : table_.fields()) names.insert(field.name);
  for (auto* named : {&options_.field_types, &options_.tokenizers})
    std::erase_if(*named, [&](const auto& entry) { return !names.contains(entry.first); });
  std::erase_if(packs_, [&](const PackSpec& spec) {
    const auto inside = names.lower_bound(spec.field + ".");
    const bool has_objects = inside != names.end() && inside->starts_with(spec.field + ".");
    return !names.contains(spec.field) && !(spec.takes_json() && has_objects);
  });
}

// Makes options and notes of what reading the inputs showed.
Status BuildPlan::TakeFindings(const Chunker::Findings& findings) {
  if (table_.row_count() == 0 && !skipped_.empty())
    return BadInput(skipped_[0].input, ", line ", skipped_[0].line, ": ", skipped_[0].cause,
                    "; no line is good");
  notes_ = findings.notes;
  for (const InputRepair& repair : repairs_) notes_.push_back(NoteOf(repair));
  if (table_.row_count() == 0) {
    if (needs_rows_) return BadInput(findings.last_name, kInputIsEmpty);
    notes_.push_back(Cat(findings.last_name, ": there are no rows, so the index is empty"));
    for (const std::string& name : findings.last_header) table_.Declare(name);
    for (const auto* named : {&options_.field_types, &options_.tokenizers}) {
      for (const auto& entry : *named) table_.Declare(entry.first);
    }
    for (const PackSpec& spec : packs_)
      table_.Declare(spec.whole_object().empty() ? spec.field : spec.root);
  }
  for (const std::string& object : table_.open_objects()) {
    if (!is_pack()) options_.field_types.emplace(object, "json");
    notes_.push_back(Cat("field ", Quoted(object), " has the type json, since a field for each of ",
                         "its keys would make more than ", kMostFields));
  }
  // However short its lines are, a log is searched by words.
  if (const std::string message(kMessageField);
      findings.has_lines && !is_pack() && !mapping_ && table_.Find(message).ok())
    options_.field_types.emplace(message, "text");
  const std::string geometry(kGeometryField);
  if (findings.has_geojson && !is_pack() && !mapping_ && !options_.field_types.contains(geometry) &&
      !options_.indexes.contains(geometry)) {
    if (table_.row_count() == 0) table_.Declare(geometry);
    ASSIGN_OR_RETURN(packs_.emplace_back(), PackSpec::Parse(geometry, "rtree", ""));
  }
  return OkStatus();
}

Status BuildPlan::SettleSchema(const Chunker::Findings& findings) {
  RETURN_IF_ERROR(TakeFindings(findings));
  ChooseReadings();
  RETURN_IF_ERROR(ChooseSchema());
  if (!is_pack() && !mapping_ && !findings.has_placed_rows) NoteSurprises();
  NoteDroppedTokenizers();
  return OkStatus();
}

PartJob BuildPlan::PlanPart(size_t number) const {
  const Table::Part& part = table_.parts()[number];
  PartJob job;
  job.first_row = part.first_row;
  for (const uint32_t id : IdsIn(part)) job.columns.push_back({id, schema_[id]});
  job.store_block_size = StoreBlockSize();
  job.fingerprint = Fingerprint(identity_);
  job.doc_mapping = options_.doc_mapping;
  job.is_for_split = !is_pack();
  job.packs = packs_;
  job.layout = layout_;
  for (const uint32_t field : part.field_of_column) job.readings.push_back(readings_[field]);
  if (part.is_stale) {
    job.whole_objects = WholeObjects();
    for (const std::string& object : table_.open_objects()) job.whole_objects.push_back(object);
    for (const uint32_t field : part.field_of_column)
      job.column_names.push_back(table_.fields()[field].name);
  }
  return job;
}

BuildReport BuildPlan::Report() const {
  BuildReport report = {.rows = table_.row_count(), .notes = notes_, .skipped = skipped_};
  if (is_pack()) report.fields = {{packs_[0].field, packs_[0].type}};
  for (size_t id = mapping_ ? kPresenceFieldId + 1 : kFirstUserFieldId; id < schema_.size(); ++id) {
    report.fields.push_back(DescribeField(schema_[id]));
  }
  for (size_t i = 0; !is_pack() && i < packs_.size(); ++i)
    NotePack(packs_[i].field, std::string(Name(packs_[i].kind.value_or(PackKind::kSort))),
             report.fields);
  return report;
}

std::vector<FieldJob> BuildPlan::PlanFields(std::vector<KeptPart> results) {
  std::vector<FieldJob> jobs;
  for (uint32_t id = 0; id < schema_.size(); ++id)
    jobs.push_back(
        {.id = id, .options = schema_[id], .row_count = table_.row_count(), .layout = layout_});
  for (size_t i = 0; mapping_ && i < mapping_->tags.size(); ++i)
    jobs[mapping_->tags[i]].lists_keys = true;
  for (size_t i = 0; i < results.size(); ++i) {
    store_.push_back(std::move(results[i].store));
    const std::vector<uint32_t> ids = IdsIn(table_.parts()[i]);
    for (size_t column = 0; column < ids.size(); ++column) {
      jobs[ids[column]].chunks.push_back(std::move(results[i].chunks[column]));
    }
  }
  std::erase_if(jobs, [](const FieldJob& job) { return job.chunks.empty(); });
  for (uint32_t i = 0; i < packs_.size(); ++i) {
    PackJob& job = jobs.emplace_back(FieldJob{i})
                       .pack.emplace(PackJob{packs_[i], table_.row_count(), identity_});
    for (KeptPart& result : results) job.chunks.push_back(std::move(result.packs[i]));
  }
  std::stable_sort(jobs.begin(), jobs.end(),
                   [](const FieldJob& a, const FieldJob& b) { return WorkOf(a) > WorkOf(b); });
  return jobs;
}

Built BuildPlan::Assemble(std::vector<FieldResult> results, Scratch& scratch,
                          const RecordMaker& make_record) {
  const uint32_t rows = table_.row_count();
  std::sort(results.begin(), results.end(),
            [](const FieldResult& a, const FieldResult& b) { return a.id < b.id; });
  std::vector<SplitParts::Pack> packs(packs_.size());
  for (FieldResult& result : results) {
    if (result.pack) packs[result.id] = std::move(*result.pack);
  }
  Built built = {.report = Report()};
  if (is_pack()) {
    built.bytes = std::move(packs[0].bytes);
    built.report.bytes = built.bytes.size();
    built.report.index = packs[0].index;
    return built;
  }
  std::erase_if(results, [](const FieldResult& result) { return result.pack.has_value(); });
  for (size_t i = 0; i < packs.size(); ++i)
    packs[i].entry = Cat(FolderOf(packs[i].field, i), "/", packs[i].entry);
  nlohmann::json info;
  info["record"]["input_bytes"] = table_.input_size();
  if (mapping_) {
    NoteMapping(*mapping_, Json::Parse(options_.doc_mapping), results, info);
  } else {
    info["forms"] = Forms();
    std::vector<Spellings> spellings(kFirstUserFieldId);
    for (const Reading& reading : readings_) spellings.push_back(reading.spellings);
    NoteSpellings(spellings, info);
    std::vector<std::string> key_paths(kFirstUserFieldId);
    for (const ChunkShape::Column& field : table_.fields()) key_paths.push_back(field.key_path);
    KeyPaths(std::move(key_paths)).Note(schema_, info);
  }
  std::string record = make_record ? make_record(Facts(results)) : "";
  built.bytes =
      WriteSplit({identity_, rows, ArrangeFields(schema_, std::move(results), rows, scratch),
                  std::move(store_), StoreBlockSize(), std::move(info), std::move(packs),
                  std::move(record), layout_});
  built.report.bytes = built.bytes.size();
  return built;
}

}  // namespace packseek
