#include "ingest/build_plan.h"

#include <algorithm>
#include <utility>

#include "codec/hex.h"
#include "ingest/invert.h"
#include "pack/pack_writer.h"

namespace packseek {
namespace {

// Milvus's hybrid index makes the same choice.
constexpr size_t kFewestKeysForSort = 100;

StatusOr<Identity> ParseIdentity(std::string_view digits) {
  Identity identity{};
  const std::optional<std::string> bytes = FromHex(digits, identity.size());
  if (!bytes) return BadRequest("an identity is 32 hexadecimal digits, not ", Quoted(digits));
  bytes->copy(identity.data(), identity.size());
  return identity;
}

Status CheckPackOptions(const BuildOptions& options) {
  if (!options.field_types.empty() || !options.tokenizers.empty() || !options.doc_mapping.empty())
    return BadRequest("`text` and `schema` are for a split, not a pack");
  if (!options.index.empty() && options.index != "sort" && options.index != "bitmap") {
    return BadRequest("the index ", Quoted(options.index), " is not supported; use sort or bitmap");
  }
  return options.type.empty() ? OkStatus() : ValueType::Parse(options.type).status();
}

std::string_view DefaultValueType(FieldType inferred) {
  switch (inferred) {
    case FieldType::kInt:
    case FieldType::kUint: return "int64";
    case FieldType::kFloat: return "double";
    case FieldType::kBool: return "bool";
    case FieldType::kDate: return "timestamptz";
    default: return "string";
  }
}

uint64_t WorkOf(const FieldJob& job) {
  uint64_t work = 0;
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
  if (plan.is_pack()) {
    RETURN_IF_ERROR(CheckPackOptions(plan.options_));
  } else {
    ASSIGN_OR_RETURN(plan.mapping_, CheckSplitOptions(plan.options_));
  }
  ASSIGN_OR_RETURN(plan.identity_, ParseIdentity(plan.options_.identity));
  return plan;
}

Chunker BuildPlan::NewChunker() const {
  std::vector<std::string> whole_objects(mapping_ ? 1 : 0);
  for (const auto& [name, type] : options_.field_types) {
    if (ParseFieldType(type) == FieldType::kJson && !name.empty()) whole_objects.push_back(name);
  }
  return {options_.format, std::move(whole_objects)};
}

// Small blocks make a hit cheap to fetch; few blocks keep their index within the first read.
uint32_t BuildPlan::StoreBlockSize() const {
  constexpr uint64_t kWantedBlocks = 16384;
  return std::clamp<uint64_t>(table_.stored_size() / kWantedBlocks, 8 << 10, 64 << 10);
}

Status BuildPlan::ChooseSchema() {
  if (is_pack()) return ChoosePackType();
  if (mapping_) {
    for (const MappedField& field : mapping_->fields) schema_.push_back(field.options);
    return OkStatus();
  }
  ASSIGN_OR_RETURN(schema_, InferSchema(table_, options_));
  return OkStatus();
}

std::vector<uint32_t> BuildPlan::IdsIn(const Table::Part& part) const {
  std::vector<uint32_t> ids;
  for (uint32_t id = kPresenceFieldId + 1; mapping_ && id < schema_.size(); ++id) ids.push_back(id);
  for (size_t i = 0; !mapping_ && i < part.field_of_column.size(); ++i) {
    ids.push_back(kFirstUserFieldId + part.field_of_column[i]);
  }
  return ids;
}

Status BuildPlan::ChoosePackType() {
  ASSIGN_OR_RETURN(const uint32_t field, table_.Find(options_.field));
  const std::string_view inferred = DefaultValueType(table_.fields()[field].evidence.Infer());
  ASSIGN_OR_RETURN(pack_type_, ValueType::Parse(options_.type.empty() ? inferred : options_.type));
  schema_.resize(kFirstUserFieldId + table_.fields().size());
  schema_[kFirstUserFieldId + field].type = pack_type_.field_type;
  return OkStatus();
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
    job.value_type = pack_type_.name;
    job.refuses_arrays = options_.index == "sort";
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
  std::erase_if(jobs, [](const FieldJob& job) {
    return job.chunks.empty() || job.options.type == FieldType::kOther;
  });
  if (is_pack()) {
    pack_chunks_ = std::move(jobs.front().chunks);
    return {};
  }
  std::stable_sort(jobs.begin(), jobs.end(),
                   [](const FieldJob& a, const FieldJob& b) { return WorkOf(a) > WorkOf(b); });
  return jobs;
}

StatusOr<Built> BuildPlan::Assemble(std::vector<FieldResult> results) {
  if (is_pack()) return AssemblePack();
  const uint32_t rows = table_.row_count();
  nlohmann::json info;
  info["record"]["input_bytes"] = table_.input_size();
  if (mapping_) NoteMapping(*mapping_, Json::Parse(options_.doc_mapping), results, info);
  Built built;
  built.bytes = WriteSplit({identity_, rows, ArrangeFields(schema_, std::move(results), rows),
                            std::move(store_), StoreBlockSize(), std::move(info)});
  built.report = {rows, built.bytes.size()};
  for (size_t id = mapping_ ? kPresenceFieldId + 1 : kFirstUserFieldId; id < schema_.size(); ++id) {
    built.report.fields.push_back(DescribeField(schema_[id]));
  }
  return built;
}

StatusOr<Built> BuildPlan::AssemblePack() {
  const FieldChunk values = JoinChunks(std::move(pack_chunks_));
  const InvertedField inverted = Invert(values, pack_type_.field_type, table_.row_count());
  const bool suits_bitmap = !values.single_valued || inverted.keys.size() < kFewestKeysForSort;
  const bool is_bitmap = options_.index.empty() ? suits_bitmap : options_.index == "bitmap";
  Built built;
  ASSIGN_OR_RETURN(built.bytes,
                   WritePack(options_.field, inverted, values.single_valued, pack_type_,
                             is_bitmap ? PackKind::kBitmap : PackKind::kSort, identity_));
  built.report = {table_.row_count(),
                  built.bytes.size(),
                  {{options_.field, std::string(pack_type_.name)}},
                  is_bitmap ? "bitmap" : "sort"};
  return built;
}

}  // namespace packseek
