// The commands that treat an index as a file of entries.

#include <algorithm>
#include <ctime>
#include <filesystem>
#include <iostream>

#include "base/json.h"
#include "cli/commands.h"
#include "cli/terminal.h"
#include "format/milvus/container/directory.h"
#include "index/split/split_record.h"
#include "library/entry_reader.h"
#include "os/descriptor.h"
#include "packseek/build.h"
#include "packseek/index.h"
#include "storage/location.h"

namespace packseek::cli {
namespace {

StatusOr<std::unique_ptr<Source>> OpenSource(const std::string& target,
                                             const AccessOptions& access) {
  StatusOr<std::unique_ptr<Source>> source = Source::Open(target, access);
  return source.ok() ? std::move(source) : InFile(target, source.status());
}

void PrintAsTables(const IndexInfo& info) {
  std::cout << info.format << ", " << ByteSize(info.bytes);
  if (!info.index.empty()) std::cout << ", " << info.index << " index";
  if (info.version) std::cout << ", version " << *info.version;
  if (info.rows) std::cout << ", " << Counted(*info.rows, "row");
  std::cout << '\n';

  std::vector<std::vector<std::string>> rows = {{"field", "type"}};
  for (const FieldInfo& field : info.fields)
    rows.push_back({field.name, field.type, field.tokenizer, field.index});
  if (rows.size() > 1) std::cout << '\n' << FormatTable(rows);
  rows = {{"entry", "offset", "size"}};
  for (const EntryInfo& entry : info.entries)
    rows.push_back({entry.name, WithCommas(entry.offset), ByteSize(entry.bytes)});
  if (rows.size() > 1) std::cout << '\n' << FormatTable(rows);
  if (!info.meta.empty()) std::cout << "\nmeta: " << Printable(info.meta) << '\n';
}

bool IsPlainFileName(std::string_view name) {
  return !name.empty() && name != "." && name != ".." &&
         name.find_first_of(std::string_view("/\0", 2)) == std::string_view::npos;
}

// A split's packs each have a folder.
bool IsSafePath(std::string_view name) {
  const size_t slash = name.find('/');
  const bool is_in_folder = slash != std::string_view::npos && name.starts_with("index") &&
                            IsPlainFileName(name.substr(0, slash));
  return IsPlainFileName(is_in_folder ? name.substr(slash + 1) : name);
}

Status MakeFolder(const std::filesystem::path& folder) {
  std::error_code error;
  std::filesystem::create_directories(folder, error);
  return error ? At(folder.string(), absl::UnavailableError(error.message())) : OkStatus();
}

Status AddFile(PackWriter& writer, const std::string& name, const std::string& path) {
  const StatusOr<Descriptor> file = Descriptor::OpenForReading(path);
  RETURN_IF_ERROR(At(path, file.status()));
  const std::optional<uint64_t> size = file->Size();
  return size ? writer.WriteEntry(name, file->get(), *size)
              : BadRequest(path, ": this is not a plain file");
}

}  // namespace

Status InspectCommand(const std::string& target, bool as_json, const AccessOptions& access) {
  ASSIGN_OR_RETURN(const std::unique_ptr<Index> index, Index::Open(target, access));
  IndexInfo info = index->Inspect();
  // A metastore's splits are not opened just for their paths.
  if (info.format == "split") {
    ASSIGN_OR_RETURN(info.fields, index->ListFields());
  }
  if (as_json || !OutputIsTerminal()) {
    std::cout << ToJson(info) << '\n';
  } else {
    PrintAsTables(info);
  }
  return OkStatus();
}

Status RecordCommand(const std::string& split, const std::string& index_uid,
                     const AccessOptions& access) {
  ASSIGN_OR_RETURN(const std::unique_ptr<Source> source, OpenSource(split, access));
  const RecordContext context = {std::filesystem::path(DisplayName(split)).stem(), index_uid,
                                 std::time(nullptr)};
  const StatusOr<std::string> record = Complete(SplitRecord(context), *source);
  RETURN_IF_ERROR(InFile(split, record.status()));
  const StatusOr<std::vector<std::string>> hazards = Complete(MergeHazards(), *source);
  RETURN_IF_ERROR(InFile(split, hazards.status()));
  for (const std::string& hazard : *hazards) std::cerr << "warning: " << Printable(hazard) << '\n';
  std::cout << *record << '\n';
  return OkStatus();
}

Status VerifyCommand(const std::string& target, const std::string& type,
                     const AccessOptions& access) {
  ASSIGN_OR_RETURN(const std::unique_ptr<Source> source, OpenSource(target, access));
  const StatusOr<Listing> verified =
      Complete(Verify(access.keys.get(), type), *source, ProgressBar().callback());
  RETURN_IF_ERROR(InFile(target, verified.status()));
  const Listing& listing = *verified;
  const bool has_checksums = std::any_of(listing.entries.begin(), listing.entries.end(),
                                         [](const ListedEntry& entry) { return entry.checksum; });
  std::cout << Printable(DisplayName(target)) << ": ok, " << (listing.is_pack ? "pack" : "split")
            << " of " << ByteSize(listing.size) << (has_checksums ? "" : "; it has no checksums")
            << (listing.is_pack && !listing.index_was_checked
                    ? "; no index was checked, which takes a known one, and perhaps --type"
                    : "")
            << '\n';
  return OkStatus();
}

Status ExtractCommand(const std::string& target, std::vector<std::string> entries,
                      const std::string& folder, const AccessOptions& access) {
  RETURN_IF_ERROR(CheckIsPath(folder));
  ProgressBar bar;
  ASSIGN_OR_RETURN(std::unique_ptr<Source> source, OpenSource(target, access));
  ASSIGN_OR_RETURN(const auto reader,
                   EntryReader::Open(std::move(source), target, access.keys.get(), bar.callback()));
  if (entries.empty()) entries = reader->EntryNames();

  std::vector<std::pair<std::string, std::string>> names_and_paths;
  for (const std::string& name : entries) {
    if (!IsSafePath(name))
      return InFile(target, BadInput("the entry name ", Quoted(name), " is not a file name"));
    names_and_paths.emplace_back(name, std::filesystem::path(folder) / name);
  }
  RETURN_IF_ERROR(MakeFolder(folder));
  for (const auto& entry : names_and_paths)
    RETURN_IF_ERROR(MakeFolder(std::filesystem::path(entry.second).parent_path()));
  return reader->ReadEntriesToFiles(names_and_paths);
}

Status PackCommand(const std::vector<std::string>& files, const std::string& output,
                   const AccessOptions& access) {
  if (DisplayName(output).ends_with(".split")) {
    return files.size() == 1 && std::filesystem::is_directory(files[0])
               ? PackTantivyIndex(files[0], output, access)
               : BadRequest("a split is packed from one folder, which holds a Tantivy index");
  }
  ASSIGN_OR_RETURN(const std::unique_ptr<PackWriter> writer, PackWriter::Create(output, access));
  ProgressBar bar;
  const Progress progress = bar.callback();
  std::optional<std::string> meta;
  for (size_t i = 0; i < files.size(); ++i) {
    const std::string name = std::filesystem::path(files[i]).filename();
    if (name == kMetaEntry && !meta) {
      ASSIGN_OR_RETURN(meta, ReadWholeFile(files[i]));
    } else if (name == Head::kEntryName) {
      bar.Erase();
      std::cerr << "leaving out " << name << ", which describes only the file that it came from\n";
    } else {
      RETURN_IF_ERROR(AddFile(*writer, name, files[i]));
    }
    if (progress) progress("packing", i + 1, files.size());
  }
  return writer->Finish(meta.value_or("{}"));
}

Status ConvertCommand(const std::vector<std::string>& objects, const std::string& output,
                      const PackField& field, const AccessOptions& access) {
  std::vector<std::string> files;
  for (const std::string& object : objects) {
    std::error_code no_folder;
    for (const auto& file : std::filesystem::directory_iterator(object, no_folder))
      files.push_back(file.path());
    if (no_folder) files.push_back(object);
  }
  return ConvertLegacyIndex(files, output, field, access);
}

}  // namespace packseek::cli
