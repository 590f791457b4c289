
#include "cli/flags.h"

namespace packseek::cli {
namespace {

CLI::App& AddOnCollection(CLI::App& parent, Arguments& all, const std::string& name,
                          CollectionCommand run, const std::string& help) {
  CLI::App& command = *parent.add_subcommand(name, help);
  command.add_option("COLLECTION", all.collection.location, "A folder, or an s3:// prefix")
      ->required();
  AddEtcdFlag(command, all.collection.etcd, "For a collection whose head is in this etcd")
      ->group("Access");
  Does(command, all, [&all, run](const AccessOptions& access) {
    return RunOnCollection(run, all.collection, access);
  });
  return command;
}

void AddKeyFlag(CLI::App& command, Arguments& all) {
  command
      .add_option("--id", all.collection.batch.key,
                  "Of all commits with this key, only the first counts")
      ->type_name("KEY");
}

void AddBatchFlags(CLI::App& command, CollectionArguments& arguments) {
  BatchOptions& batch = arguments.batch;
  AddInputFlags(command, arguments.build);
  AddResourceFlags(command, arguments.build.options);
  command.add_option("--tenant", batch.tenant, "`default` by default");
  AddCount(command, "--shard", batch.shard, "0 by default");
  AddPairs(command, "--label", '=', batch.labels, "NAME=VALUE", "To select the batch by",
           SplitAt::kFirst);
  command.add_option("--time-field", batch.time_field, "Of dates, or times since 1970; set once")
      ->type_name("FIELD");
  AddDuration(command, "--window", batch.window,
              "The length of a partition; 6h by default, and set once");
}

void AddChanges(CLI::App& app, Arguments& all) {
  CollectionArguments& arguments = all.collection;
  CLI::App& add =
      AddOnCollection(app, all, "add", AddCommand, "Commit a batch of rows to a collection");
  AddBatchFlags(add, arguments);
  AddKeyFlag(add, all);
  add.add_option("--replace-by", arguments.batch.replace_by,
                 "Delete the tenant's rows that share this field's value with a new one")
      ->type_name("FIELD");
  AddPairs(add, "--aux", '=', arguments.aux_paths, "NAME=FILE", "An aux file to commit with it",
           SplitAt::kFirst);

  AddBatchFlags(AddOnCollection(app, all, "stage", StageCommand,
                                "Build and upload part of a batch, for `publish`"),
                arguments);
  CLI::App& publish =
      AddOnCollection(app, all, "publish", PublishCommand, "Commit staged parts as one batch");
  publish
      .add_option("TICKET", arguments.tickets,
                  "As `stage` printed them, in the order of their rows")
      ->required();
  AddKeyFlag(publish, all);

  CLI::App& remove =
      AddOnCollection(app, all, "delete", DeleteCommand, "Delete rows from a collection");
  remove.add_option("--where", arguments.request.where, "The rows to delete, as a filter")
      ->required();
  AddParameterFlags(remove, arguments.request.params);
  AddSelectFlags(remove, arguments.request.select);
  AddKeyFlag(remove, all);
}

void AddUpkeep(CLI::App& app, Arguments& all) {
  CollectionArguments& arguments = all.collection;
  CLI::App& compact = AddOnCollection(app, all, "compact", CompactCommand,
                                      "Merge small fragments, and drop deleted rows");
  compact.add_flag("--full", arguments.is_full, "Merge all that can be, whatever their sizes");
  AddResourceFlags(compact, arguments.build.options);

  CLI::App& gc = AddOnCollection(app, all, "gc", GcCommand,
                                 "Apply retention, and remove what no kept version needs");
  AddGarbageFlags(gc, arguments.garbage);
  gc.add_flag("--dry-run", arguments.garbage.is_dry_run, "Only say what would go");

  CLI::App& retain = AddOnCollection(app, all, "retain", RetainCommand,
                                     "Set how long gc keeps a collection's rows");
  const auto parse = [&](const std::string& text) {
    if (text != "forever") arguments.retention = DurationOf("DURATION", text);
  };
  retain.add_option_function<std::string>("DURATION", parse, "As in 30d, or forever")->required();
  retain.add_option("--tenant", arguments.tenant,
                    "By default, each that has no setting of its own");

  AddOnCollection(app, all, "recover", RecoverCommand, "Commit the batches whose commit failed");
  AddOnCollection(app, all, "repair", RepairCommand, "Rebuild a lost catalog from the splits");
}

void AddListings(CLI::App& app, Arguments& all) {
  CollectionArguments& arguments = all.collection;
  CLI::App& log =
      AddOnCollection(app, all, "log", LogCommand, "List a collection's versions, newest first");
  AddCount(log, "--limit", arguments.limit, "Only that many");

  CLI::App& ls =
      AddOnCollection(app, all, "ls", LsCommand, "List a collection's fragments, or their labels");
  ls.add_option("SELECTOR", arguments.request.select, R"(As in {service="cart",env=~"prod.*"})");
  ls.add_option("--where", arguments.request.where, "Only those whose bounds allow a match");
  CLI::Option* labels =
      ls.add_flag("--labels", arguments.lists_labels, "List the names of their labels");
  ls.add_option("--values", arguments.label, "List the values of this label")
      ->type_name("LABEL")
      ->excludes(labels);
  all.access.AddVersionTo(ls);
}

void AddAux(CLI::App& app, Arguments& all) {
  CollectionArguments& arguments = all.collection;
  CLI::App& aux =
      *app.add_subcommand("aux", "Keep small files with a collection")->require_subcommand(1);
  CLI::App& put = AddOnCollection(aux, all, "put", AuxPutCommand, "Commit one");
  CLI::App& get = AddOnCollection(aux, all, "get", AuxGetCommand, "Print one");
  CLI::App& ls = AddOnCollection(aux, all, "ls", AuxLsCommand, "List them");
  CLI::App& rm = AddOnCollection(aux, all, "rm", AuxRmCommand, "Remove one");
  for (CLI::App* command : {&put, &get, &rm})
    command->add_option("NAME", arguments.name)->required();
  put.add_option("FILE", arguments.path, "A path, a URL, or - for standard input")->required();
  ls.add_option("PREFIX", arguments.name);
  for (CLI::App* command : {&get, &ls}) all.access.AddVersionTo(*command);
}

}  // namespace

void AddCollectionCommands(CLI::App& app, Arguments& arguments) {
  AddChanges(app, arguments);
  AddUpkeep(app, arguments);
  AddListings(app, arguments);
  AddAux(app, arguments);
}

}  // namespace packseek::cli
