#include "storage/round_trip.h"

#include <utility>

#include "os/thread_pool.h"

namespace packseek {

void RoundTrip::AddCall(Remote& remote, Call call,
                        std::function<Status(const Status&, HttpResponse&)> finish) {
  Call* const kept = &calls_.emplace_back(std::move(call));
  errands_.push_back({&remote, kept, [kept, finish = std::move(finish)](const Status& outcome) {
                        return finish(outcome, kept->response);
                      }});
}

void RoundTrip::AddBlocking(std::function<Status()> read, Finish finish) {
  blocking_.push_back({std::move(read), std::move(finish)});
}

Status RoundTrip::Run() {
  RETURN_IF_ERROR(status_);
  ThreadPool::For(Priority::kHigh).Run(blocking_.size(), [&](size_t i) {
    blocking_[i].outcome = blocking_[i].read();
  });
  for (const Blocking& each : blocking_) RETURN_IF_ERROR(each.finish(each.outcome));
  return Remote::PerformAll(errands_);
}

}  // namespace packseek
