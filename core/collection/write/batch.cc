#include "collection/write/batch.h"

#include <algorithm>

#include "collection/model/object_names.h"
#include "collection/write/batch_build.h"
#include "collection/write/confinement.h"
#include "collection/write/deletes.h"
#include "collection/write/field_rules.h"
#include "collection/write/fragment_record.h"
#include "collection/write/merge.h"
#include "collection/write/replacement.h"
#include "collection/write/schema_limits.h"

namespace packseek {

// All that it takes to commit a batch whose split is in the store.
struct DeadLetter {
  FragmentRecord record;
  std::string replace_by;
  FileChanges aux;
  std::vector<BatchPart> parts;
};
PACKSEEK_FORMAT_1(DeadLetter, it.record, it.replace_by, it.aux, it.parts)

template <typename Visitor>
void VisitTags(DeadLetter& letter, Visitor& visit) {
  visit(1, letter.record);
  visit(2, letter.replace_by);
  visit(3, letter.aux);
  visit(4, letter.parts);
}

namespace {

class BatchCommit {
 public:
  BatchCommit(Collection& collection, NewFragment built, std::string replace_by, FileChanges aux,
              std::vector<BatchPart> parts, bool is_confined = false)
      : collection_(collection),
        built_(std::move(built)),
        replace_by_(std::move(replace_by)),
        aux_(std::move(aux)),
        parts_(std::move(parts)),
        is_confined_(is_confined) {}

  // Refuses early what `base`, which it was built for, has no place for. That spares the upload,
  // and leaves no empty collection behind.
  Status Check(const Manifest& base) {
    Draft trial = {base, base};
    RETURN_IF_ERROR(EnterSchema(trial));
    return CheckSchemaChange(base, trial.next);
  }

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
    const std::string letter = EncodeStored(DeadLetter{built_.record, replace_by_, aux_, parts_});
    // With very many aux files it could not be read back, and would then stop gc.
    const bool is_left =
        DecodeStored<DeadLetter>(letter).ok() &&
        collection_.PutSealed(Cat(kDeadLetterFolder, fragment.id.text), letter).ok();
    return {failure.code(),
            Cat(failure.message(),
                is_left ? "; `recover` will commit the batch, unless that has happened"
                        : "; the batch may or may not be committed, as `log` will show")};
  }

 private:
  Status Apply(Draft& draft) {
    RETURN_IF_ERROR(EnterParts(draft));
    if (draft.is_needless) return OkStatus();
    const FragmentRecord& record = built_.record;
    RETURN_IF_ERROR(built_.UploadFor(draft.base, collection_, ObjectStore::Traffic::kIngest));
    std::vector<CollectionField> fields = draft.base.fields;
    if (const Status fits = AddFields(record.fields, fields); !fits.ok())
      RETURN_IF_ERROR(Retype(draft.base, fits));
    RETURN_IF_ERROR(EnterSchema(draft));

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

  Status EnterSchema(Draft& draft) {
    const FragmentRecord& record = built_.record;
    if (is_confined_) return AdmitConfined(collection_, record, draft);
    draft.Admit(record.settings);
    return AddFields(record.fields, draft.next.fields);
  }

  Status EnterParts(Draft& draft) {
    ASSIGN_OR_RETURN(const auto earlier, FindReceipts(collection_, draft.base, parts_));
    for (size_t i = 0; i < parts_.size(); ++i) {
      draft.is_needless |= earlier[i].has_value();
      const LogEntry receipt = {.version = draft.next.version(),
                                .time = std::max(collection_.host().now(), draft.base.commit.time),
                                .key = parts_[i].digest,
                                .rows_added = parts_[i].rows};
      draft.next.receipts.Change(Cat(kRequestReceipts, parts_[i].key), EncodeStored(receipt));
    }
    return OkStatus();
  }

  // Another writer has settled a new field's type meanwhile, and may only have guessed otherwise.
  Status Retype(const Manifest& base, const Status& conflict) {
    NewFragment again = {built_.record};
    again.record.fragment.id = collection_.NewId(base);
    std::vector<CollectionField> fitting;
    for (const CollectionField& field : built_.record.fields) {
      const CollectionField* known = base.FieldNamed(field.name);
      if (known == nullptr || !Conflicts(field, *known)) {
        fitting.push_back(field);
      } else if (IsString(TypeNamed(known->type)) != IsString(TypeNamed(field.type))) {
        return conflict;
      }
    }
    std::vector<CollectionField> fields = base.fields;
    RETURN_IF_ERROR(AddFields(fitting, fields));
    const Status rebuilt =
        RebuildFromDocuments(collection_, {built_.record.fragment}, fields, again);
    RETURN_IF_ERROR(IsRefusal(rebuilt) ? conflict : rebuilt);
    RETURN_IF_ERROR(again.UploadFor(base, collection_, ObjectStore::Traffic::kIngest));
    built_ = std::move(again);
    replacement_.reset();
    return OkStatus();
  }

  Collection& collection_;
  NewFragment built_;
  std::string replace_by_;
  FileChanges aux_;
  std::vector<BatchPart> parts_;
  bool is_confined_;
  std::unique_ptr<Replacement> replacement_;
};

StatusOr<Outcome> Replay(Collection& collection, DeadLetter letter) {
  ASSIGN_OR_RETURN(const Manifest latest, collection.Version());
  const Intent intent = {"add", letter.record.fragment.origin, letter.record.key};
  ASSIGN_OR_RETURN(const std::optional<LogEntry> earlier, collection.Receipt(latest, intent));
  if (earlier) return Outcome{Outcome::kDoneBefore, *earlier};
  NewFragment fragment = {std::move(letter.record)};
  RETURN_IF_ERROR(fragment.Download(collection));
  return BatchCommit(collection, std::move(fragment), std::move(letter.replace_by),
                     std::move(letter.aux), std::move(letter.parts))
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

StatusOr<Added> AddBatch(Collection& collection, const BatchOptions& options, const Feed& feed) {
  RETURN_IF_ERROR(CheckBatchOptions(options));
  ASSIGN_OR_RETURN(const std::optional<Manifest> latest, collection.LatestIfAny());
  const Manifest base = latest.value_or(Manifest());
  if (!options.key.empty()) {
    // This only saves the build. The commit will look again, so it may fail.
    const auto earlier = collection.Receipt(base, {.key = options.key}).value_or(std::nullopt);
    if (earlier) return Added{{Outcome::kDoneBefore, *earlier}};
  }

  ASSIGN_OR_RETURN(BuiltBatch built, BuildBatch(collection, base, options, feed));
  BatchCommit commit(collection, std::move(built.fragment), options.replace_by, options.aux,
                     options.parts, options.is_confined);
  RETURN_IF_ERROR(commit.Check(base));
  RETURN_IF_ERROR(collection.Establish());
  const StatusOr<Outcome> outcome = commit.Run(/*may_have_landed=*/false);
  const bool is_refused = IsRefusal(outcome.status());
  if (!outcome.ok() && !is_refused) return commit.LeaveDeadLetter(outcome.status());
  if (is_refused || outcome->kind != Outcome::kCommitted) commit.Discard();
  RETURN_IF_ERROR(outcome.status());
  return Added{*outcome, std::move(built.report)};
}

StatusOr<std::vector<std::optional<LogEntry>>> FindReceipts(Collection& collection,
                                                            const Manifest& manifest,
                                                            const std::vector<BatchPart>& parts) {
  std::vector<std::string> names;
  names.reserve(parts.size());
  for (const BatchPart& part : parts) names.push_back(Cat(kRequestReceipts, part.key));
  ASSIGN_OR_RETURN(const auto files,
                   collection.Run(manifest.receipts.GetMany(names, collection.keys())));
  std::vector<std::optional<LogEntry>> receipts(parts.size());
  for (size_t i = 0; i < parts.size(); ++i) {
    if (const auto file = files.find(names[i]); file != files.end()) {
      ASSIGN_OR_RETURN(receipts[i], DecodeStored<LogEntry>(file->second));
    }
  }
  return receipts;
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
