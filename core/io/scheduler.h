#pragma once

#include <cstdint>
#include <deque>
#include <list>
#include <memory>
#include <optional>
#include <string>
#include <vector>

#include "base/status.h"
#include "io/bytes.h"
#include "io/search_context.h"

#if __has_include(<coroutine>)
#include <coroutine>
namespace packseek {
namespace coro = std;
}
#else
#include <experimental/coroutine>
namespace packseek {
namespace coro = std::experimental;
}
#endif

namespace packseek {

// One request that a host makes for the core. An empty range asks for the file's size alone.
struct Request {
  Range range;

  // The host fills in the rest. The bytes fall short only where the file ends.
  std::string bytes;
  std::optional<uint64_t> file_size;
  bool from_cache = false;  // Then it does not count as a request.

  // Which file to read. Empty, unless the index is made of several; Searcher explains the names.
  std::string file;
};

// What a coroutine gets back for a range.
struct Reply {
  Bytes bytes;
  std::optional<uint64_t> file_size;
};

// Runs the coroutines of one operation until all wait for bytes, and turns what they wait for
// into one round trip.
class Scheduler {
 public:
  // Ranges this close are read as one: a request costs more than the bytes between them.
  static constexpr uint64_t kMergeGap = 8 << 10;
  // Hosts make a round trip's requests all at once, so there must not be too many.
  static constexpr size_t kMostRequests = 64;

  // `context` must outlive it.
  explicit Scheduler(SearchContext& context) : context_(context) {}

  SearchContext& context() const { return context_; }

  void Resume(coro::coroutine_handle<> coroutine) { ready_.push_back(coroutine); }
  void ResumeWith(std::string_view file, Range range, Reply& reply,
                  coro::coroutine_handle<> coroutine);
  void KeepAlive(std::shared_ptr<void> task) { background_.push_back(std::move(task)); }
  // Keeps the last few MB that the operation fetched from being evicted. So what it reads ahead is
  // still there when it is needed, however small or busy the cache is.
  void HoldRecent(const Bytes& block);
  // Asks the context whether `coroutine` may go on. If not, it must suspend: for good, or until the
  // next call of RunUntilAllWait.
  bool MayGoOn(coro::coroutine_handle<> coroutine);
  void Fail(std::string_view file, const Status& status);
  const Status& status() const { return status_; }
  const std::string& failed_file() const { return failed_file_; }

  // It returns early if the operation fails, or if the context wants a pause.
  void RunUntilAllWait();
  bool is_paused() const { return is_paused_; }
  std::vector<Request> NextRequests();
  // Takes what NextRequests returned, filled in.
  void Deliver(std::vector<Request> requests);

 private:
  struct Waiter {
    std::string_view file;
    Range range;
    Reply* reply;
    coro::coroutine_handle<> coroutine;
  };

  uint64_t WidestGapToRead() const;

  SearchContext& context_;
  bool is_paused_ = false;
  std::deque<coro::coroutine_handle<>> ready_;
  std::deque<Waiter> waiters_;
  std::vector<size_t> waiters_per_request_;
  std::vector<std::shared_ptr<void>> background_;
  std::list<Bytes> recent_;
  uint64_t recent_bytes_ = 0;
  Status status_;
  std::string failed_file_;
};

// Awaiting this asks the host for a range, and yields its reply.
class [[nodiscard]] Ask {
 public:
  explicit Ask(Range range) : range_(range) {}

  bool await_ready() const { return false; }
  template <typename Promise>
  [[gnu::noinline]] void await_suspend(coro::coroutine_handle<Promise> coroutine) {
    coroutine.promise().scheduler().ResumeWith(coroutine.promise().file(), range_, reply_,
                                               coroutine);
  }
  Reply await_resume() { return std::move(reply_); }

 private:
  Range range_;
  Reply reply_;
};

}  // namespace packseek
