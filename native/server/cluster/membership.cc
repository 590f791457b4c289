#include "server/cluster/membership.h"

#include "base/codec/hex.h"
#include "base/json_object.h"
#include "os/secrets.h"

namespace packseek {

Membership::Membership(Etcd* etcd, const std::string& store, const std::string& url,
                       uint64_t lease_seconds)
    : etcd_(etcd),
      prefix_(Etcd::PrefixFor(store)),
      lease_seconds_(lease_seconds),
      self_{ToHex(RandomBytes(8)), url, ToHex(RandomBytes(32))},
      view_{{self_}, etcd == nullptr ? self_.id : ""} {}

std::optional<Member> Membership::View::Find(const std::string& id) const {
  for (const Member& member : members) {
    if (member.id == id) return member;
  }
  return std::nullopt;
}

Membership::View Membership::view() const {
  const std::scoped_lock lock(mutex_);
  return view_;
}

bool Membership::owns_upkeep() const {
  const std::scoped_lock lock(mutex_);
  return etcd_ == nullptr || (view_.owner == self_.id && Clock::now() < lease_end_);
}

Status Membership::HoldLease() {
  if (lease_ != 0) {
    ASSIGN_OR_RETURN(const bool is_held, etcd_->Renew(lease_));
    if (is_held) return OkStatus();
  }
  ASSIGN_OR_RETURN(const Etcd::Lease lease, etcd_->Grant(lease_seconds_));
  const std::string record = JsonObject()
                                 .String("id", self_.id)
                                 .String("url", self_.url)
                                 .String("secret", self_.secret)
                                 .Close();
  RETURN_IF_ERROR(etcd_->Put(Cat(prefix_, "members/", self_.url), record, lease));
  lease_ = lease;
  return OkStatus();
}

StatusOr<Membership::View> Membership::Look() {
  RETURN_IF_ERROR(HoldLease());
  View view = {{self_}};
  ASSIGN_OR_RETURN(const std::optional<Etcd::Entry> owner, etcd_->Get(prefix_ + "owner"));
  if (owner) {
    view.owner = owner->value;
  } else {
    ASSIGN_OR_RETURN(const bool won, etcd_->Swap(prefix_ + "owner", 0, self_.id, lease_));
    if (won) view.owner = self_.id;
  }
  ASSIGN_OR_RETURN(const std::vector<Etcd::Entry> entries, etcd_->List(prefix_ + "members/"));
  for (const Etcd::Entry& entry : entries) {
    const Json record = Json::Parse(entry.value);
    const auto text = [&](std::string_view name) {
      return std::string(record[name].String().value_or(""));
    };
    if (text("url") != self_.url) view.members.push_back({text("id"), text("url"), text("secret")});
  }
  return view;
}

Status Membership::Refresh() {
  const std::scoped_lock refreshing(refreshing_);
  if (etcd_ == nullptr || has_left_) return OkStatus();
  const Clock::time_point start = Clock::now();
  StatusOr<View> view = Look();
  const std::scoped_lock lock(mutex_);
  if (!view.ok()) return view_.etcd = view.status();
  view_ = *std::move(view);
  lease_end_ = start + std::chrono::seconds(lease_seconds_);
  return OkStatus();
}

void Membership::Leave() {
  const std::scoped_lock refreshing(refreshing_);
  has_left_ = true;
  // Otherwise it expires.
  if (lease_ != 0) etcd_->Revoke(lease_).IgnoreError();
  const std::scoped_lock lock(mutex_);
  lease_end_ = {};
}

}  // namespace packseek
