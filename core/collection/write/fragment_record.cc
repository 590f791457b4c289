#include "collection/write/fragment_record.h"

#include "collection/model/object_names.h"
#include "format/milvus/container/encrypted.h"
#include "index/open.h"
#include "io/spill/run_on_rope.h"

namespace packseek {
namespace {

// A very wide table would otherwise fill a page with each fragment.
constexpr size_t kMostBoundedFields = 64;

Task<FragmentRecord> ReadRecordEntry(const KeyProvider* keys) {
  const PlainContainer plain = co_await OpenByFooter(keys);
  const Range range = co_await plain.container->Require(kFragmentRecordFile);
  const Bytes sealed = co_await plain.container->file.Read(range);
  const std::string bytes = co_await Unseal(kFragmentRecordFile, 0, sealed.view(), nullptr);
  FragmentRecord record = co_await DecodeStored<FragmentRecord>(bytes);
  if (record.settings.window == 0) co_await Damaged("its record is not valid");
  record.fragment.footer_start = plain.footer_start;
  co_return record;
}

Task<std::string> ReadBytes(Range range) {
  const Reply reply = co_await Ask(range);
  if (reply.bytes.size() != range.size()) co_await Damaged("it is truncated");
  co_return std::string(reply.bytes.view());
}

}  // namespace

std::string NewFragment::Describe(const SplitFacts& facts) {
  Fragment& fragment = record.fragment;
  fragment.rows = facts.rows;
  fragment.bounds = {.are_complete = true};
  record.fields.clear();
  for (const SplitFacts::Field& field : facts.fields) {
    record.fields.push_back(field.has_values ? CollectionField::Of(field.info)
                                             : CollectionField{field.info.name});
    if (!field.has_values || !HasBounds(TypeNamed(field.info.type))) continue;
    if (fragment.bounds.fields.size() >= kMostBoundedFields &&
        field.info.name != record.settings.time_field) {
      fragment.bounds.are_complete = false;
      continue;
    }
    fragment.bounds.fields[field.info.name] = {field.min_key.substr(0, KeyBounds::kLongest),
                                               field.max_key.substr(0, KeyBounds::kLongest)};
  }
  // The split is encrypted as a whole.
  return Sealer::For(std::string(kFragmentRecordFile), nullptr)->Seal(EncodeStored(record));
}

Status NewFragment::Adopt(Collection& collection, Rope split) {
  const CollectionHost& host = collection.host();
  const StatusOr<PlainContainer> plain = RunOnRope(split, OpenByFooter(nullptr));
  StatusOr<Rope> stored = host.keys == nullptr
                              ? std::move(split)
                              : EncryptIndex(split, *host.keys, host.workers, host.scratch);
  RETURN_IF_ERROR(host.scratch.status());
  RETURN_IF_ERROR(plain.status());
  record.fragment.footer_start = plain->footer_start;
  record.fragment.split = {};
  ASSIGN_OR_RETURN(bytes, std::move(stored));
  return OkStatus();
}

Status NewFragment::UploadFor(const Manifest& base, Collection& collection,
                              ObjectStore::Traffic traffic) {
  Fragment& fragment = record.fragment;
  if (!fragment.split.id.empty() && fragment.split.id.time() >= base.fence) return OkStatus();
  const Ulid name = fragment.id.time() >= base.fence ? fragment.id : collection.NewId(base);
  RETURN_IF_ERROR(
      collection.store().Put(SplitName(name), bytes, collection.host().scratch, traffic));
  fragment.split = {name, bytes.size()};
  return OkStatus();
}

Status NewFragment::Download(Collection& collection) {
  constexpr uint64_t kBytesAtOnce = 8 << 20;
  const ObjectRef& split = record.fragment.split;
  const std::string name = SplitName(split.id);
  bytes = {};
  for (Range rest = split.all(); !rest.empty(); rest = rest.WithoutFirst(kBytesAtOnce)) {
    ASSIGN_OR_RETURN(const std::string part,
                     collection.Run(ReadBytes(rest.First(kBytesAtOnce)).In(name)));
    bytes.Append(collection.host().scratch.Keep(part));
  }
  return OkStatus();
}

void NewFragment::Discard(Collection& collection) {
  const ObjectRef split = std::exchange(record.fragment.split, {});
  if (!split.id.empty()) collection.store().Delete(SplitName(split.id)).IgnoreError();
}

StatusOr<FragmentRecord> ReadFragmentRecord(Collection& collection, const ObjectRef& split) {
  const std::string name = SplitName(split.id);
  ASSIGN_OR_RETURN(FragmentRecord record,
                   collection.Run(ReadRecordEntry(collection.keys()).In(name)));
  record.fragment.split = split;
  return record;
}

}  // namespace packseek
