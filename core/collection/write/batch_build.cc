#include "collection/write/batch_build.h"

#include <algorithm>

#include "collection/read/selector.h"
#include "collection/write/aux_files.h"
#include "collection/write/field_rules.h"
#include "collection/write/merge.h"
#include "collection/write/schema_limits.h"

namespace packseek {
namespace {

Status CheckBatch(const SplitFacts& facts, const BatchOptions& options,
                  const std::string& time_field) {
  bool has_times = time_field.empty();
  for (const SplitFacts::Field& field : facts.fields) {
    const std::string& type = field.info.type;
    has_times |= field.info.name == time_field && field.has_values && IsTimeType(type);
    // A build would take these for strings, which is right only if that was asked for.
    const bool is_declared = options.build.field_types.contains(field.info.name) ||
                             options.build.tokenizers.contains(field.info.name);
    const bool are_no_strings =
        IsNumber(field.type_of_values) || field.type_of_values == FieldType::kBool;
    if (IsString(TypeNamed(type)) && are_no_strings && !is_declared)
      return TypeConflict(CollectionField::Of(field.info),
                          {field.info.name, std::string(Name(field.type_of_values))});
  }
  return has_times ? OkStatus() : NoTimeField(time_field);
}

// The build's advice would not do here.
Status AsConflict(const Status& status) {
  constexpr std::string_view kAdvice =
      ", make it null with --null, or give the field the type keyword";
  std::string message(status.message());
  if (!message.ends_with(kAdvice)) return status;
  message.resize(message.size() - kAdvice.size());
  return {status.code(), message + ", as a field keeps its type in a collection"};
}

}  // namespace

Status CheckBatchOptions(const BatchOptions& options) {
  constexpr size_t kMostLabels = 64;
  if (!options.build.field.empty()) return BadRequest("a collection holds splits, not packs");
  if (!options.build.doc_mapping.empty()) return Unsupported("a doc mapping for a collection");
  if (options.tenant.empty() || options.tenant == Manifest::kEveryTenant ||
      options.tenant.find('\0') != std::string::npos)
    return BadRequest(Quoted(options.tenant), " cannot name a tenant");
  if (options.window == 0) return BadRequest("a partition's window cannot be empty");
  if (options.labels.size() > kMostLabels)
    return BadRequest("there are over ", kMostLabels, " labels");
  size_t longest = std::max({options.tenant.size(), options.key.size(), options.time_field.size()});
  for (const auto& [name, value] : options.labels) {
    if (!IsLabelName(name) || name == "tenant" || name == "shard")
      return BadRequest(Quoted(name), " cannot name a label");
    longest = std::max({longest, name.size(), value.size()});
  }
  if (longest > kLongestName)
    return BadRequest("a tenant, an id, a label or the time field has over ", kLongestName,
                      " bytes");
  return CheckAuxFiles(options.aux);
}

StatusOr<CollectionSettings> SettingsFor(const BatchOptions& options, const Manifest& base) {
  CollectionSettings settings = base.settings;
  if (settings.time_field.empty()) settings.time_field = options.time_field;
  if (base.catalog.empty()) settings.window = options.window.value_or(settings.window);
  if (!options.time_field.empty() && options.time_field != settings.time_field)
    return BadRequest("the collection's time field is ", Quoted(settings.time_field));
  if (options.window.value_or(settings.window) != settings.window)
    return BadRequest("the collection's partitions are ", settings.window / 1000, " seconds long");
  return settings;
}

StatusOr<BuiltBatch> BuildBatch(Collection& collection, const Manifest& base,
                                const BatchOptions& options, const Feed& feed) {
  NewFragment built;
  FragmentRecord& record = built.record;
  record = {{.tenant = options.tenant, .shard = options.shard, .labels = options.labels}};
  record.key = options.key;
  ASSIGN_OR_RETURN(record.settings, SettingsFor(options, base));
  BuildOptions typed = options.build;
  RETURN_IF_ERROR(ImposeFields(base.fields, typed));
  ASSIGN_OR_RETURN(LocalBuild build, StartFragmentBuild(collection, typed));
  build.Hint({record.settings.time_field});
  RETURN_IF_ERROR(AsConflict(feed(build)));
  Status suits;
  StatusOr<Built> split = build.Finish([&](const SplitFacts& facts) {
    suits = CheckBatch(facts, options, record.settings.time_field);
    record.fragment.origin = record.fragment.id = collection.NewId(base);
    record.fragment.created = record.fragment.id.time();
    return built.Describe(facts);
  });
  RETURN_IF_ERROR(AsConflict(split.status()));
  RETURN_IF_ERROR(suits);
  AddDeclaredFields(options.build, record.fields);
  RETURN_IF_ERROR(built.Adopt(collection, std::move(split->bytes)));
  split->report.bytes = built.bytes.size();
  return BuiltBatch{std::move(built), std::move(split->report)};
}

}  // namespace packseek
