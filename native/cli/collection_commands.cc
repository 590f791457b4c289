#include "cli/collection_commands.h"

#include <iostream>
#include <set>

#include <nlohmann/json.hpp>

#include "cli/terminal.h"
#include "collection/maintain/compaction.h"
#include "collection/maintain/history.h"
#include "collection/maintain/repair.h"
#include "collection/maintain/retention.h"
#include "collection/model/object_names.h"
#include "collection/write/aux_files.h"
#include "collection/write/deletes.h"
#include "collection/write/staging.h"
#include "library/collection_writer.h"
#include "library/inputs.h"
#include "os/times.h"
#include "server/cluster/etcd_head.h"
#include "storage/location.h"
#include "storage/object_stores.h"
#include "types/number.h"
#include "types/value.h"

namespace packseek::cli {
namespace {

using Record = nlohmann::ordered_json;

std::string Dump(const Record& record) {
  return record.dump(-1, ' ', false, Record::error_handler_t::replace);
}

// On a terminal, a table without the `wide` members. Otherwise NDJSON.
void Print(const std::vector<Record>& records, const std::set<std::string>& wide = {}) {
  if (!OutputIsTerminal()) {
    for (const Record& record : records) std::cout << Dump(record) << '\n';
    return;
  }
  std::vector<std::vector<std::string>> rows(1);
  for (const Record& record : records) {
    std::vector<std::string>& row = rows.emplace_back();
    for (const auto& [name, value] : record.items()) {
      if (wide.contains(name)) continue;
      if (rows.size() == 2) rows[0].push_back(name);
      row.push_back(value.is_string() ? value.get<std::string>() : Dump(value));
    }
  }
  if (!records.empty()) std::cout << FormatTable(rows);
}

Status PrintOne(const Record& record) {
  Print(std::vector<Record>(1, record));
  return OkStatus();
}

Record RecordOf(const Outcome& outcome) { return Record::parse(ToJson(outcome)); }

Status PrintOutcome(const StatusOr<Outcome>& outcome) {
  return outcome.ok() ? PrintOne(RecordOf(*outcome)) : outcome.status();
}

Record RecordOf(const Fragment& fragment, const Manifest& manifest) {
  Record bounds = Record::object();
  for (const auto& [name, keys] : fragment.bounds.fields) {
    const CollectionField* field = manifest.FieldNamed(name);
    const FieldType type =
        ParseFieldType(field == nullptr ? "" : field->type).value_or(FieldType::kKeyword);
    for (const std::string& key : {keys.min, keys.max}) {
      const bool fits = IsString(type) || key.size() == (HasCodes(type) ? 8 : 16);
      bounds[name].push_back(fits ? Record::parse(Value{type, key}.ToJson(), nullptr, false)
                                  : nullptr);
    }
  }
  const uint64_t window = manifest.settings.window;
  return {{"id", fragment.id.text},
          {"partition", SpellTime(fragment.origin.time() / window * window)},
          {"tenant", fragment.tenant},
          {"shard", fragment.shard},
          {"rows", fragment.live_rows()},
          {"deleted", fragment.deleted_rows},
          {"bytes", fragment.split.size},
          {"labels", fragment.labels},
          {"times", bounds.value(manifest.settings.time_field, Record())},
          {"file", SplitName(fragment.split.id)},
          {"footer", fragment.footer_start},
          {"bounds", bounds}};
}

StatusOr<std::string> ReadAuxFile(const std::string& path, const AccessOptions& access) {
  StatusOr<std::string> content = ReadWhole(path, access);
  return content.ok() ? std::move(content) : InFile(path, content.status());
}

StatusOr<Feed> FeedOf(const CollectionCall& call) {
  ASSIGN_OR_RETURN(const std::vector<std::string> files,
                   ExpandFolders(call.arguments.build.inputs));
  return [files, &call](LocalBuild& build) {
    return ReadInputs(files, call.access, build, call.progress);
  };
}

}  // namespace

Status RunOnCollection(CollectionCommand command, const CollectionArguments& arguments,
                       const AccessOptions& access) {
  RETURN_IF_ERROR(BuildResources::Check(arguments.build.options));
  ASSIGN_OR_RETURN(std::shared_ptr<ObjectStore> store, OpenObjectStore(arguments.location, access));
  Etcd etcd(arguments.etcd);
  if (!arguments.etcd.empty()) store = WithHeadInEtcd(std::move(store), arguments.location, etcd);
  ProgressBar bar;
  const Progress progress = bar.callback();
  CollectionWriter writer(std::move(store), arguments.location, arguments.build.options, access,
                          progress);
  const Status status = command({arguments, access, writer.collection(), progress, bar});
  return absl::IsOutOfRange(status) ? status : InFile(arguments.location, status);
}

Status AddCommand(const CollectionCall& call) {
  const CollectionArguments& arguments = call.arguments;
  BatchOptions options = arguments.batch;
  ASSIGN_OR_RETURN(options.build, ReadBuildOptions(arguments.build));
  for (const auto& [name, path] : arguments.aux_paths) {
    ASSIGN_OR_RETURN(options.aux[name], ReadAuxFile(path, call.access));
  }
  ASSIGN_OR_RETURN(const Feed feed, FeedOf(call));
  ASSIGN_OR_RETURN(const Added added, AddBatch(call.collection, options, feed));
  call.bar.Erase();
  // The batch is committed, whatever becomes of its skipped lines.
  RETURN_IF_ERROR(PrintOutcome(added.outcome));
  if (added.outcome.kind != Outcome::kCommitted) return OkStatus();
  return PrintReport(added.report, arguments.location, Cat("batch-", added.outcome.commit.id.text));
}

Status StageCommand(const CollectionCall& call) {
  BatchOptions options = call.arguments.batch;
  ASSIGN_OR_RETURN(options.build, ReadBuildOptions(call.arguments.build));
  ASSIGN_OR_RETURN(const Feed feed, FeedOf(call));
  ASSIGN_OR_RETURN(const Staged staged, StageFragment(call.collection, options, feed));
  call.bar.Erase();
  const Record record = {{"ticket", staged.split.id.empty() ? Record()
                                                            : Record(Cat(staged.split.id.text, "-",
                                                                         staged.split.size))},
                         {"rows", staged.report.rows},
                         {"fields", Record::parse(ToJson(staged.fields))}};
  Print(std::vector<Record>(1, record), {"fields"});
  return PrintReport(staged.report, call.arguments.location, Cat("batch-", staged.split.id.text));
}

Status PublishCommand(const CollectionCall& call) {
  std::vector<ObjectRef> splits;
  for (const std::string& ticket : call.arguments.tickets) {
    const size_t dash = ticket.find('-');
    const std::optional<uint64_t> size = ParseInteger<uint64_t>(ticket.substr(dash + 1));
    if (!size || !Ulid::IsValid(ticket.substr(0, dash)))
      return BadRequest(Quoted(ticket), " is not a ticket of `stage`");
    splits.push_back({{ticket.substr(0, dash)}, *size});
  }
  return PrintOutcome(PublishFragments(call.collection, splits, call.arguments.batch.key));
}

Status DeleteCommand(const CollectionCall& call) {
  return PrintOutcome(
      DeleteRows(call.collection, call.arguments.request, call.arguments.batch.key));
}

Status CompactCommand(const CollectionCall& call) {
  ASSIGN_OR_RETURN(const Compacted done, Compact(call.collection, call.arguments.is_full));
  call.bar.Erase();
  RETURN_IF_ERROR(PrintOne({{"version", done.version},
                            {"merges", done.merges},
                            {"fragments", done.fragments_merged},
                            {"dropped", done.rows_dropped}}));
  return done.refusal;
}

Status GcCommand(const CollectionCall& call) {
  const bool is_dry_run = call.arguments.garbage.is_dry_run;
  ASSIGN_OR_RETURN(const Garbage garbage, CollectGarbage(call.collection, call.arguments.garbage));
  uint64_t bytes = 0;
  for (const ObjectStore::Listed& object : garbage.objects) {
    bytes += object.size;
    if (is_dry_run) std::cerr << "would remove " << Printable(object.name) << '\n';
  }
  return PrintOne({{"oldest", garbage.oldest_version},
                   {"objects", garbage.objects.size()},
                   {"bytes", bytes},
                   {"expired", garbage.rows_expired},
                   {"dryRun", is_dry_run}});
}

Status RetainCommand(const CollectionCall& call) {
  return PrintOutcome(
      SetRetention(call.collection, call.arguments.tenant, call.arguments.retention));
}

Status RecoverCommand(const CollectionCall& call) {
  ASSIGN_OR_RETURN(const std::vector<Replayed> letters, ReplayDeadLetters(call.collection));
  std::vector<Record> records;
  Status first_failure;
  for (const Replayed& letter : letters) {
    first_failure.Update(At(Cat(kDeadLetterFolder, letter.fragment.text), letter.outcome.status()));
    if (letter.outcome.ok())
      records.emplace_back(RecordOf(*letter.outcome))["fragment"] = letter.fragment.text;
  }
  Print(records);
  return first_failure;
}

Status RepairCommand(const CollectionCall& call) {
  ASSIGN_OR_RETURN(const Repaired repaired, Repair(call.collection));
  for (const std::string& loss : repaired.losses)
    std::cerr << "not recovered: " << Printable(loss) << '\n';
  return PrintOne({{"version", repaired.version},
                   {"status", repaired.was_intact ? "intact" : "repaired"},
                   {"fragments", repaired.totals.fragments},
                   {"rows", repaired.totals.rows}});
}

Status VerifyCollectionCommand(const CollectionCall& call) {
  ASSIGN_OR_RETURN(const Totals totals, VerifyCollection(call.collection));
  std::cout << Printable(DisplayName(call.arguments.location)) << ": ok, collection of "
            << Counted(totals.fragments, "fragment") << " and " << ByteSize(totals.bytes) << '\n';
  return OkStatus();
}

Status LogCommand(const CollectionCall& call) {
  ASSIGN_OR_RETURN(const Manifest latest, call.collection.Version());
  std::vector<Record> records;
  // Version 0 is no commit: it only claims the prefix.
  const uint64_t oldest = std::max<uint64_t>(latest.floor.oldest_version, 1);
  RETURN_IF_ERROR(ForEachVersion(call.collection, latest, oldest, [&](const Manifest& manifest) {
    const LogEntry& commit = manifest.commit;
    const Totals totals = TotalsOf(manifest.catalog);
    if (commit.version == 0 || records.size() == call.arguments.limit) return false;
    records.push_back({{"version", commit.version},
                       {"time", SpellTime(commit.time)},
                       {"operation", commit.operation},
                       {"added", commit.rows_added},
                       {"deleted", commit.rows_deleted},
                       {"rows", totals.rows},
                       {"fragments", totals.fragments},
                       {"id", commit.key.empty() ? commit.id.text : commit.key}});
    return true;
  }));
  Print(records);
  return OkStatus();
}

Status LsCommand(const CollectionCall& call) {
  const CollectionArguments& arguments = call.arguments;
  ASSIGN_OR_RETURN(const ParsedRequest request, ParsedRequest::Of(arguments.request));
  ASSIGN_OR_RETURN(const Manifest manifest, call.collection.Version(call.access.version));
  Snapshot snapshot(manifest, call.collection.keys());
  RETURN_IF_ERROR(call.collection.Run(snapshot.SearchIn({}, request)).status());
  ASSIGN_OR_RETURN(const std::vector<Fragment> fragments,
                   call.collection.Run(snapshot.Candidates(request)));

  std::vector<Record> records;
  std::set<std::string> words;
  const bool lists_words = arguments.lists_labels || !arguments.label.empty();
  for (const Fragment& fragment : fragments) {
    if (!lists_words) records.push_back(RecordOf(fragment, manifest));
    for (const auto& [name, value] : fragment.AllLabels()) {
      if (arguments.lists_labels) words.insert(name);
      if (name == arguments.label) words.insert(value);
    }
  }
  for (const std::string& word : words)
    records.push_back({{arguments.lists_labels ? "label" : "value", word}});
  Print(records, {"file", "footer", "bounds"});
  return OkStatus();
}

Status AuxPutCommand(const CollectionCall& call) {
  ASSIGN_OR_RETURN(const std::string content, ReadAuxFile(call.arguments.path, call.access));
  return PrintOutcome(ChangeAuxFiles(call.collection, {{call.arguments.name, content}}));
}

Status AuxRmCommand(const CollectionCall& call) {
  return PrintOutcome(ChangeAuxFiles(call.collection, {{call.arguments.name, std::nullopt}}));
}

Status AuxGetCommand(const CollectionCall& call) {
  Collection& collection = call.collection;
  ASSIGN_OR_RETURN(const Manifest manifest, collection.Version(call.access.version));
  ASSIGN_OR_RETURN(const std::optional<std::string> content,
                   collection.Run(manifest.aux.Get(call.arguments.name, collection.keys())));
  if (!content)
    return absl::NotFoundError(Cat("there is no aux file ", Quoted(call.arguments.name)));
  std::cout << *content;
  return OkStatus();
}

Status AuxLsCommand(const CollectionCall& call) {
  Collection& collection = call.collection;
  ASSIGN_OR_RETURN(const Manifest manifest, collection.Version(call.access.version));
  ASSIGN_OR_RETURN(const auto files,
                   collection.Run(manifest.aux.List(call.arguments.name, collection.keys())));
  std::vector<Record> records;
  records.reserve(files.size());
  for (const auto& [name, content] : files)
    records.push_back({{"name", name}, {"bytes", content.size()}});
  Print(records);
  return OkStatus();
}

}  // namespace packseek::cli
