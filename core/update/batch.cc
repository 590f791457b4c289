#include "update/batch.h"

#include <algorithm>

#include "collection/object_names.h"
#include "collection/selector.h"
#include "update/aux_files.h"
#include "update/deletes.h"
#include "update/field_rules.h"
#include "update/fragment_record.h"
#include "update/merge.h"
#include "update/replacement.h"

namespace packseek {

// All that it takes to commit a batch whose split is in the store.
struct DeadLetter {
  FragmentRecord record;
  std::string replace_by;
  FileChanges aux;
};
PACKSEEK_MEMBERS(DeadLetter, record, replace_by, aux)

namespace {

Status CheckBatchOptions(const BatchOptions& options) {
  constexpr size_t kLongestText = 1024;
  constexpr size_t kMostLabels = 64;
  if (!options.build.field.empty()) return BadRequest("a collection holds splits, not packs");
  if (!options.build.doc_mapping.empty()) return Unsupported("a doc mapping for a collection");
  if (options.tenant.empty() || options.tenant == Manifest::kEveryTenant ||
      options.tenant.find('\0') != std::string::npos)
    return BadRequest(Quoted(options.tenant), " cannot name a tenant");
  if (options.window == 0) return BadRequest("a partition's window cannot be empty");
  if (options.labels.size() > kMostLabels)
    return BadRequest("there are over ", kMostLabels, " labels");
  size_t longest = std::max(options.tenant.size(), options.key.size());
  for (const auto& [name, value] : options.labels) {
    if (!IsLabelName(name) || name == "tenant" || name == "shard")
      return BadRequest(Quoted(name), " cannot name a label");
    longest = std::max({longest, name.size(), value.size()});
  }
  if (longest > kLongestText)
    return BadRequest("a tenant, an id or a label has over ", kLongestText, " bytes");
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

Status CheckBatch(const SplitFacts& facts, const BatchOptions& options,
                  const std::string& time_field) {
  bool has_times = time_field.empty();
  for (const SplitFacts::Field& field : facts.fields) {
    const std::string& type = field.info.type;
    has_times |= field.info.name == time_field && field.has_values &&
                 (type == "date" || type == "int" || type == "uint");
    // A build would take these for strings, which is right only if that was asked for.
    const bool is_declared = options.build.field_types.contains(field.info.name) ||
                             options.build.tokenizers.contains(field.info.name);
    const bool are_no_strings =
        IsNumber(field.type_of_values) || field.type_of_values == FieldType::kBool;
    if ((type == "keyword" || type == "text") && are_no_strings && !is_declared)
      return TypeConflict(field.info, {field.info.name, std::string(Name(field.type_of_values))});
  }
  if (has_times) return OkStatus();
  return BadInput("the time field ", Quoted(time_field), " must hold dates or integers");
}

// The build's advice would not do here.
Status AsConflict(const Status& status) {
  constexpr std::string_view kAdvice = ", or give the field the type keyword";
  std::string message(status.message());
  if (!message.ends_with(kAdvice)) return status;
  message.resize(message.size() - kAdvice.size());
  return {status.code(), message + ", as a field keeps its type in a collection"};
}

class BatchCommit {
 public:
  BatchCommit(Collection& collection, NewFragment built, std::string replace_by, FileChanges aux)
      : collection_(collection),
        built_(std::move(built)),
        replace_by_(std::move(replace_by)),
        aux_(std::move(aux)) {}

  StatusOr<Outcome> Run(bool may_have_landed) {
    const Intent intent = {"add", built_.record.fragment.origin, built_.record.key,
                           may_have_landed};
    return collection_.Commit(intent, [&](Draft& draft) { return Apply(draft); });
  }

  void Discard() { built_.Discard(collection_); }

  // Returns what to tell the caller.
  Status LeaveDeadLetter(const Status& failure) {
    const Fragment& fragment = built_.record.fragment;
    if (fragment.split.id.empty()) return failure;
    const std::string letter = EncodeRecord(DeadLetter{built_.record, replace_by_, aux_});
    const bool is_left =
        collection_.PutSealed(Cat(kDeadLetterFolder, fragment.id.text), letter).ok();
    return {failure.code(),
            Cat(failure.message(),
                is_left ? "; `recover` will commit the batch, unless that has happened"
                        : "; the batch may or may not be committed, as `log` will show")};
  }

 private:
  Status Apply(Draft& draft) {
    const FragmentRecord& record = built_.record;
    CollectionSettings& settings = draft.next.settings;
    if (settings.time_field.empty()) settings.time_field = record.settings.time_field;
    if (draft.base.catalog.empty()) settings.window = record.settings.window;

    RETURN_IF_ERROR(built_.UploadFor(draft.base, collection_, ObjectStore::Traffic::kIngest));
    if (const Status fits = AddFields(record.fields, draft.next.fields); !fits.ok()) {
      RETURN_IF_ERROR(Retype(draft.base, fits));
      RETURN_IF_ERROR(AddFields(record.fields, draft.next.fields));
    }

    RowSet superseded;
    if (!replace_by_.empty()) {
      if (!replacement_) {
        ASSIGN_OR_RETURN(replacement_, Replacement::Of(collection_, record.fragment, replace_by_));
      }
      RETURN_IF_ERROR(replacement_->DeleteOlderRows(draft));
      superseded = replacement_->superseded();
    }
    for (const auto& [name, content] : aux_) draft.next.aux.Change(name, content);
    draft.next.commit.rows_added = record.fragment.rows - superseded.size();
    return SetDeletes(collection_, record.fragment, superseded, draft);
  }

  // Another writer has settled a new field's type meanwhile, and may only have guessed otherwise.
  Status Retype(const Manifest& base, const Status& conflict) {
    NewFragment again = {built_.record};
    again.record.fragment.id = collection_.NewId(base);
    std::vector<FieldInfo> fields = base.fields;
    for (const FieldInfo& field : built_.record.fields) {
      const FieldInfo* known = base.FieldNamed(field.name);
      const auto is_string = [](const std::string& type) {
        return type == "keyword" || type == "text";
      };
      if (!AddFields({field}, fields).ok() && is_string(known->type) != is_string(field.type))
        return conflict;
    }
    const Status rebuilt =
        RebuildFromDocuments(collection_, {built_.record.fragment}, fields, again);
    RETURN_IF_ERROR(absl::IsOutOfRange(rebuilt) ? conflict : rebuilt);
    RETURN_IF_ERROR(again.UploadFor(base, collection_, ObjectStore::Traffic::kIngest));
    built_ = std::move(again);
    replacement_.reset();
    return OkStatus();
  }

  Collection& collection_;
  NewFragment built_;
  std::string replace_by_;
  FileChanges aux_;
  std::unique_ptr<Replacement> replacement_;
};

Task<std::string> ReadBytes(Range range) {
  const Reply reply = co_await Ask(range);
  if (reply.bytes.size() != range.size()) co_await Damaged("it is truncated");
  co_return std::string(reply.bytes.view());
}

// gc may have fenced its name off, so that it must be uploaded again.
StatusOr<Rope> Download(Collection& collection, const ObjectRef& split) {
  constexpr uint64_t kBytesAtOnce = 8 << 20;
  const std::string name = SplitName(split.id);
  Rope bytes;
  for (Range rest = split.all(); !rest.empty(); rest = rest.WithoutFirst(kBytesAtOnce)) {
    ASSIGN_OR_RETURN(const std::string part,
                     collection.Run(ReadBytes(rest.First(kBytesAtOnce)).In(name)));
    bytes.Append(collection.host().scratch.Keep(part));
  }
  return bytes;
}

StatusOr<Outcome> Replay(Collection& collection, DeadLetter letter) {
  ASSIGN_OR_RETURN(const Manifest latest, collection.Version());
  const Intent intent = {"add", letter.record.fragment.origin, letter.record.key};
  ASSIGN_OR_RETURN(const std::optional<LogEntry> earlier, collection.Receipt(latest, intent));
  if (earlier) return Outcome{Outcome::kDoneBefore, *earlier};
  ASSIGN_OR_RETURN(Rope bytes, Download(collection, letter.record.fragment.split));
  return BatchCommit(collection, {std::move(letter.record), std::move(bytes)},
                     std::move(letter.replace_by), std::move(letter.aux))
      .Run(/*may_have_landed=*/true);
}

// Another process may be replaying them, so one that is gone is passed over.
Status ForEachDeadLetter(Collection& collection,
                         const std::function<Status(const std::string& name, DeadLetter)>& visit) {
  ASSIGN_OR_RETURN(const auto objects, collection.store().List(kDeadLetterFolder));
  for (const ObjectStore::Listed& object : objects) {
    if (!Ulid::IsValid(object.name.substr(kDeadLetterFolder.size()))) continue;
    StatusOr<DeadLetter> letter =
        collection.Run(ReadRecord<DeadLetter>(object.name, {0, object.size}, collection.keys()));
    if (absl::IsNotFound(letter.status())) continue;
    RETURN_IF_ERROR(letter.ok() ? visit(object.name, *std::move(letter)) : letter.status());
  }
  return OkStatus();
}

}  // namespace

StatusOr<Added> AddBatch(Collection& collection, const BatchOptions& options,
                         const std::function<Status(LocalBuild&)>& feed) {
  RETURN_IF_ERROR(CheckBatchOptions(options));
  ASSIGN_OR_RETURN(const std::optional<Manifest> latest, collection.LatestIfAny());
  const Manifest base = latest.value_or(Manifest());
  if (!options.key.empty()) {
    // This only saves the build. The commit will look again, so it may fail.
    const auto earlier = collection.Receipt(base, {.key = options.key}).value_or(std::nullopt);
    if (earlier) return Added{{Outcome::kDoneBefore, *earlier}};
  }

  NewFragment built;
  FragmentRecord& record = built.record;
  record = {{.tenant = options.tenant, .shard = options.shard, .labels = options.labels}};
  record.key = options.key;
  ASSIGN_OR_RETURN(record.settings, SettingsFor(options, base));
  BuildOptions typed = options.build;
  RETURN_IF_ERROR(ImposeFields(base.fields, typed));
  ASSIGN_OR_RETURN(LocalBuild build, StartFragmentBuild(collection, typed));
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

  RETURN_IF_ERROR(collection.Establish());
  BatchCommit commit(collection, std::move(built), options.replace_by, options.aux);
  const StatusOr<Outcome> outcome = commit.Run(/*may_have_landed=*/false);
  const bool is_refused =
      absl::IsOutOfRange(outcome.status()) || absl::IsInvalidArgument(outcome.status());
  if (!outcome.ok() && !is_refused) return commit.LeaveDeadLetter(outcome.status());
  if (is_refused || outcome->kind == Outcome::kDoneBefore) commit.Discard();
  RETURN_IF_ERROR(outcome.status());
  return Added{*outcome, std::move(split->report)};
}

StatusOr<std::vector<Replayed>> ReplayDeadLetters(Collection& collection) {
  RETURN_IF_ERROR(collection.Version().status());
  std::vector<Replayed> replayed;
  RETURN_IF_ERROR(ForEachDeadLetter(collection, [&](const std::string& name, DeadLetter letter) {
    const Ulid fragment = letter.record.fragment.id;
    replayed.push_back({fragment, Replay(collection, std::move(letter))});
    return replayed.back().outcome.ok() ? collection.store().Delete(name) : OkStatus();
  }));
  return replayed;
}

StatusOr<std::vector<Fragment>> ListDeadLetters(Collection& collection) {
  std::vector<Fragment> fragments;
  RETURN_IF_ERROR(
      ForEachDeadLetter(collection, [&](const std::string& /*name*/, DeadLetter letter) {
        fragments.push_back(std::move(letter.record.fragment));
        return OkStatus();
      }));
  return fragments;
}

}  // namespace packseek
