// For stores without a conditional PUT: etcd decides who creates each manifest and each floor.
//
// One key holds the newest of each series. A writer swaps its own in, and only then copies it to
// the store, where it begins to count. Should it die in between, the next writer loses the race for
// that name, and makes the copy. So readers need only the store.
#pragma once

#include <memory>
#include <string>

#include "collection/write/object_store.h"
#include "server/cluster/etcd.h"

namespace packseek {

// `etcd` must outlive the result.
std::shared_ptr<ObjectStore> WithHeadInEtcd(std::shared_ptr<ObjectStore> store,
                                            const std::string& location, Etcd& etcd);

}  // namespace packseek
