#include "ingest/build_plan.h"

#include <algorithm>
#include <utility>

#include <absl/strings/ascii.h>

#include "codec/hex.h"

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

uint64_t WorkOf(const FieldJob& job) {
  uint64_t work = job.pack ? UINT32_MAX : 0;
  for (const FieldChunk& chunk : job.chunks) work += chunk.rows.size() + chunk.strings.bytes();
  return work;
}

}  // namespace

StatusOr<BuildPlan> BuildPlan::For(BuildOptions options) {
  if (!options.format.empty() && options.format != "ndjson" && options.format != "csv") {
    return BadRequest("the format ", Quoted(options.format),
                      " is not supported; use ndjson or csv");
  }
  BuildPlan plan;
  plan.options_ = std::move(options);
  RETURN_IF_ERROR(plan.ReadPackOptions());
  if (!plan.is_pack()) {
    ASSIGN_OR_RETURN(plan.mapping_, CheckSplitOptions(plan.options_));
  }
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

Chunker BuildPlan::NewChunker() const {
  std::vector<std::string> whole_objects(mapping_ ? 1 : 0);
  for (const auto& [name, type] : options_.field_types) {
    if (ParseFieldType(type) == FieldType::kJson && !name.empty()) whole_objects.push_back(name);
  }
  if (is_pack() && !packs_[0].whole_object().empty())
    whole_objects.push_back(packs_[0].whole_object());
  return {options_.format, std::move(whole_objects)};
}

// Small blocks make a hit cheap to fetch; few blocks keep their index within the first read.
uint32_t BuildPlan::StoreBlockSize() const {
  constexpr uint64_t kWantedBlocks = 16384;
  return std::clamp<uint64_t>(table_.stored_size() / kWantedBlocks, 8 << 10, 64 << 10);
}

Status BuildPlan::ChooseSchema() {
  if (is_pack()) return packs_[0].Complete(table_);
  if (mapping_) {
    for (const MappedField& field : mapping_->fields) schema_.push_back(field.options);
    return OkStatus();
  }
  ASSIGN_OR_RETURN(schema_, InferSchema(table_, options_));
  for (PackSpec& spec : packs_) {
    const StatusOr<uint32_t> field = table_.Find(spec.field);
    const tantivy::FieldOptions options =
        field.ok() ? schema_[kFirstUserFieldId + *field] : tantivy::FieldOptions();
    if (options.type == FieldType::kText) spec.tokenizer = options.tokenizer;
    RETURN_IF_ERROR(spec.Complete(table_, options.type));
  }

  return OkStatus();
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
  for (const PartSummary::Column& field : table_.fields()) {
    const bool is_mixed = field.evidence.is_mixed(schema_[forms.size()].type);
    forms += is_mixed ? 'm' : static_cast<char>('0' + field.evidence.arity());
  }
  return forms;
}

StatusOr<std::vector<PartJob>> BuildPlan::PlanParts(std::string_view input_name) {
  if (table_.row_count() == 0) return BadInput(input_name, ": the input is empty");
  RETURN_IF_ERROR(ChooseSchema());
  std::vector<PartJob> jobs;
  for (const Table::Part& part : table_.parts()) {
    PartJob& job = jobs.emplace_back();
    job.first_row = part.first_row;
    for (const uint32_t id : IdsIn(part)) job.columns.push_back({id, schema_[id]});
    job.store_block_size = StoreBlockSize();
    job.fingerprint = Fingerprint(identity_);
    job.doc_mapping = options_.doc_mapping;
    job.is_for_split = !is_pack();
    job.packs = packs_;
  }
  return jobs;
}

std::vector<FieldJob> BuildPlan::PlanFields(std::vector<PartResult> results) {
  std::vector<FieldJob> jobs;
  for (uint32_t id = 0; id < schema_.size(); ++id)
    jobs.push_back({id, schema_[id], table_.row_count()});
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
    for (PartResult& result : results) job.chunks.push_back(std::move(result.packs[i]));
  }
  std::stable_sort(jobs.begin(), jobs.end(),
                   [](const FieldJob& a, const FieldJob& b) { return WorkOf(a) > WorkOf(b); });
  return jobs;
}

StatusOr<Built> BuildPlan::Assemble(std::vector<FieldResult> results) {
  const uint32_t rows = table_.row_count();
  std::vector<SplitParts::Pack> packs(packs_.size());
  for (FieldResult& result : results) {
    if (result.pack) packs[result.id] = std::move(*result.pack);
  }
  if (is_pack())
    return Built{packs[0].bytes,
                 {rows, packs[0].bytes.size(), {{packs[0].field, packs_[0].type}}, packs[0].index}};
  std::erase_if(results, [](const FieldResult& result) { return result.pack.has_value(); });

  Built built = {.report = {rows}};
  for (size_t id = mapping_ ? kPresenceFieldId + 1 : kFirstUserFieldId; id < schema_.size(); ++id) {
    built.report.fields.push_back(DescribeField(schema_[id]));
  }
  for (size_t i = 0; i < packs.size(); ++i) {
    packs[i].entry = Cat(FolderOf(packs[i].field, i), "/", packs[i].entry);
    NotePack(packs[i].field, packs[i].index, built.report.fields);
  }
  nlohmann::json info;
  info["record"]["input_bytes"] = table_.input_size();
  if (mapping_) {
    NoteMapping(*mapping_, Json::Parse(options_.doc_mapping), results, info);
  } else {
    info["forms"] = Forms();
  }
  built.bytes =
      WriteSplit({identity_, rows, ArrangeFields(schema_, std::move(results), rows),
                  std::move(store_), StoreBlockSize(), std::move(info), std::move(packs)});
  built.report.bytes = built.bytes.size();
  return built;
}

}  // namespace packseek
