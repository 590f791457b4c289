#pragma once

#include <map>
#include <memory>
#include <mutex>
#include <string>
#include <vector>

#include "storage/http/remote.h"
#include "storage/source.h"

namespace packseek {

// Reads an index's target and, if that is a metastore or a collection, its other files, each behind
// the caches. The targets of a `list` are read as if they were splits.
class IndexSource : public Source {
 public:
  // As Source::Open.
  static StatusOr<std::unique_ptr<Source>> Open(const std::string& target,
                                                std::vector<std::string> list,
                                                const AccessOptions& options, bool afresh);

  // A bucket that cannot be listed refuses a missing object. `may_list` makes that an error.
  static StatusOr<std::unique_ptr<IndexSource>> OfCollection(const std::string& prefix,
                                                             const AccessOptions& options,
                                                             bool may_list);

  // Null unless the other files are remote. Each is Beside this.
  const Remote* neighbour() const { return neighbour_.get(); }

  Status Read(std::span<Request> requests) override;
  About about() override { return target_ ? target_->about() : About(); }
  void Forget() override;

 private:
  Status LookBeside(std::string location);
  StatusOr<std::unique_ptr<Source>> OpenBeside(const std::string& name, bool afresh) const;
  StatusOr<std::shared_ptr<Source>> Split(const std::string& name);
  bool IsAbsence(const Status& outcome, const std::string& name) const;

  std::vector<std::string> list_;
  bool afresh_ = false;
  bool may_list_ = false;
  std::string beside_splits_;
  std::unique_ptr<Remote> neighbour_;
  AccessOptions options_;
  std::unique_ptr<Source> target_;  // None for a collection.
  std::mutex mutex_;
  std::map<std::string, std::shared_ptr<Source>> splits_;
};

}  // namespace packseek
