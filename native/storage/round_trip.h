#pragma once

#include <deque>
#include <functional>
#include <vector>

#include "storage/http/remote.h"

namespace packseek {

// Reads of any number of files, which are made all at once. For one thread, and one Run.
class RoundTrip {
 public:
  // Takes how a read ended, and returns what to report of it. It is called on the thread of Run,
  // unless another read fails first.
  using Finish = std::function<Status(const Status& outcome)>;

  // Adds a request of `remote`, which must outlive Run.
  void AddCall(Remote& remote, Call call,
               std::function<Status(const Status& outcome, HttpResponse& response)> finish);
  // Adds a read that blocks its thread, as one of a disk does.
  void AddBlocking(std::function<Status()> read, Finish finish);
  // Reports a read that needed no waiting.
  void AddOutcome(const Status& outcome) { status_.Update(outcome); }

  // Returns the first failure that is reported.
  Status Run();

 private:
  struct Blocking {
    std::function<Status()> read;
    Finish finish;
    Status outcome;
  };

  std::deque<Call> calls_;
  std::vector<Remote::Errand> errands_;
  std::vector<Blocking> blocking_;
  Status status_;
};

}  // namespace packseek
