// The commands that change or list a collection.
#pragma once

#include <map>
#include <optional>
#include <string>
#include <vector>

#include "cli/commands.h"
#include "cli/terminal.h"
#include "collection/maintain/garbage.h"
#include "collection/write/batch.h"

namespace packseek::cli {

struct CollectionArguments {
  std::string location;
  std::vector<std::string> etcd;
  std::vector<std::string> tickets;
  BuildArguments build;
  BatchOptions batch;
  std::map<std::string, std::string> aux_paths;  // By name.
  SearchRequest request;
  GarbageOptions garbage;
  bool is_full = false;
  std::string tenant{Manifest::kEveryTenant};
  std::optional<uint64_t> retention;
  uint64_t limit = UINT64_MAX;
  bool lists_labels = false;
  std::string label;  // Whose values to list.
  std::string name;   // Of an aux file, or a prefix.
  std::string path;
};

// Lends a command the collection that its arguments name.
struct CollectionCall {
  const CollectionArguments& arguments;
  const AccessOptions& access;
  Collection& collection;
  const Progress& progress;
  ProgressBar& bar;
};
using CollectionCommand = Status (*)(const CollectionCall&);

Status RunOnCollection(CollectionCommand command, const CollectionArguments& arguments,
                       const AccessOptions& access);

Status AddCommand(const CollectionCall& call);
Status StageCommand(const CollectionCall& call);
Status PublishCommand(const CollectionCall& call);
Status DeleteCommand(const CollectionCall& call);
Status CompactCommand(const CollectionCall& call);
Status GcCommand(const CollectionCall& call);
Status RetainCommand(const CollectionCall& call);
Status RecoverCommand(const CollectionCall& call);
Status RepairCommand(const CollectionCall& call);
Status VerifyCollectionCommand(const CollectionCall& call);
Status LogCommand(const CollectionCall& call);
Status LsCommand(const CollectionCall& call);
Status AuxPutCommand(const CollectionCall& call);
Status AuxGetCommand(const CollectionCall& call);
Status AuxLsCommand(const CollectionCall& call);
Status AuxRmCommand(const CollectionCall& call);

}  // namespace packseek::cli
