#include "server/cluster/etcd_head.h"

#include "collection/model/object_names.h"
#include "collection/model/stored_record.h"

namespace packseek {

struct EtcdHead {
  uint64_t format = 1;
  std::string name;
  std::string bytes;
};
PACKSEEK_FORMAT_1(EtcdHead, it.format, it.name, it.bytes)

template <typename Visitor>
void VisitTags(EtcdHead& head, Visitor& visit) {
  visit(1, head.format);
  visit(2, head.name);
  visit(3, head.bytes);
}

namespace {

class EtcdHeadStore final : public ObjectStore {
 public:
  EtcdHeadStore(std::shared_ptr<ObjectStore> store, const std::string& location, Etcd& etcd)
      : store_(std::move(store)), prefix_(Etcd::PrefixFor(location)), etcd_(etcd) {}

  Status Read(std::span<Request> requests) override { return store_->Read(requests); }
  void Forget() override { store_->Forget(); }
  Status Put(const std::string& name, const Rope& bytes, const Scratch& scratch,
             Traffic traffic) override {
    return store_->Put(name, bytes, scratch, traffic);
  }
  Status Delete(const std::string& name) override { return store_->Delete(name); }
  StatusOr<std::vector<Listed>> List(std::string_view folder) override {
    return store_->List(folder);
  }
  std::string arbiter() const override { return "etcd under " + prefix_; }

  Status Create(const std::string& name, std::string_view bytes) override {
    const std::string key = prefix_ + name.substr(0, name.find('/'));
    ASSIGN_OR_RETURN(const std::optional<Etcd::Entry> entry, etcd_.Get(key));
    ASSIGN_OR_RETURN(const EtcdHead head,
                     entry ? DecodeStored<EtcdHead>(entry->value) : EtcdHead());
    if (head.format != EtcdHead().format) return Unsupported("format ", head.format, " of a head");
    // etcd may be behind the store, if it has been restored from a backup.
    ASSIGN_OR_RETURN(const bool exists, Exists(name));
    if (!exists && head.name == name) RETURN_IF_ERROR(Copy(head));
    if (!exists && head.name > name) RETURN_IF_ERROR(CheckNotLeftOver(key));

    const EtcdHead next = {.name = name, .bytes = std::string(bytes)};
    if (!exists && head.name < name) {
      ASSIGN_OR_RETURN(const bool won,
                       etcd_.Swap(key, entry ? entry->revision : 0, EncodeStored(next)));
      if (won) return Copy(next);
      return Create(name, bytes);  // The winner's may need copying.
    }
    return absl::AlreadyExistsError(Cat(name, ": it exists"));
  }

 private:
  StatusOr<bool> Exists(const std::string& name) {
    Request probe = {.range = {0, 1}, .file = name};
    RETURN_IF_ERROR(store_->Read({&probe, 1}));
    return !probe.bytes.empty();
  }

  Status Copy(const EtcdHead& head) {
    return store_->Put(head.name, Rope(head.bytes), Scratch::Unbounded(), Traffic::kIngest);
  }

  Status CheckNotLeftOver(const std::string& key) {
    ASSIGN_OR_RETURN(const std::vector<Listed> manifests, store_->List(kManifestFolder));
    if (!manifests.empty()) return OkStatus();
    return BadRequest("etcd has the head of an earlier collection here; delete its key ", key);
  }

  const std::shared_ptr<ObjectStore> store_;
  const std::string prefix_;
  Etcd& etcd_;
};

}  // namespace

std::shared_ptr<ObjectStore> WithHeadInEtcd(std::shared_ptr<ObjectStore> store,
                                            const std::string& location, Etcd& etcd) {
  return std::make_shared<EtcdHeadStore>(std::move(store), location, etcd);
}

}  // namespace packseek
