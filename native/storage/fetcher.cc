#include "storage/fetcher.h"

#include <algorithm>
#include <utility>

#include <absl/cleanup/cleanup.h>

#include "collection/model/object_names.h"
#include "os/interrupt.h"

namespace packseek {
namespace {

void CopyReply(const Request& reply, Request& request) {
  const uint64_t skipped = request.range.begin - reply.range.begin;
  request.bytes =
      reply.bytes.substr(std::min<uint64_t>(skipped, reply.bytes.size()), request.range.size());
  request.file_size = reply.file_size;
  request.from_cache = true;
}

uint64_t FootprintOf(const std::optional<Request>& reply) {
  // This bounds the number of small flights too.
  constexpr uint64_t kOverhead = 16 << 10;
  return kOverhead + (reply ? reply->bytes.size() : 0);
}

}  // namespace

void Fetcher::DropRetired() {
  // One long step must not keep all that the others read meanwhile.
  constexpr uint64_t kMostBytes = 32 << 20;
  for (; !retired_.empty(); retired_.pop_front()) {
    const Retired& oldest = retired_.front();
    const bool may_be_wanted = !steps_.empty() && *steps_.begin() <= oldest.last_step;
    if (may_be_wanted && retired_bytes_ <= kMostBytes) return;
    retired_bytes_ -= FootprintOf(oldest.flight->second->reply);
    flights_.erase(oldest.flight);
  }
}

std::shared_ptr<const Fetcher::Flight> Fetcher::Covering(const Request& request) const {
  // What is probed for may have appeared since the flight began.
  if (IsProbed(request.file)) return nullptr;
  for (auto [each, end] = flights_.equal_range(request.file); each != end; ++each) {
    const Flight& flight = *each->second;
    const bool covers =
        flight.range.begin <= request.range.begin && request.range.end <= flight.range.end;
    if (covers && !flight.is_distrusted && (!flight.has_landed || flight.reply))
      return each->second;
  }
  return nullptr;
}

Fetcher::Passenger::Passenger(Fetcher& fetcher, std::function<Status(std::span<Request>)> read)
    : fetcher_(fetcher), read_(std::move(read)) {
  const std::scoped_lock lock(fetcher_.mutex_);
  ++fetcher_.passengers_;
  BeginStep();
}

Fetcher::Passenger::~Passenger() {
  const std::scoped_lock lock(fetcher_.mutex_);
  EndStep();
  --fetcher_.passengers_;
}

void Fetcher::Passenger::BeginStep() {
  assert(!step_);
  fetcher_.steps_.insert(step_.emplace(++fetcher_.last_step_));
}

void Fetcher::Passenger::EndStep() {
  if (step_) fetcher_.steps_.erase(*step_);
  step_.reset();
  for (const Flights::iterator flight : std::exchange(landed_, {})) {
    fetcher_.retired_.push_back({flight, fetcher_.last_step_});
    fetcher_.retired_bytes_ += FootprintOf(flight->second->reply);
  }
  fetcher_.DropRetired();
}

void Fetcher::Passenger::DistrustReplies() {
  const std::scoped_lock lock(fetcher_.mutex_);
  for (const auto& [file, flight] : fetcher_.flights_) flight->is_distrusted |= flight->has_landed;
}

Status Fetcher::Passenger::Fill(std::span<Request> requests) {
  std::vector<Request*> missing;
  for (Request& request : requests) missing.push_back(&request);
  while (!missing.empty()) {
    RETURN_IF_ERROR(CheckNotInterrupted());
    RETURN_IF_ERROR(FillOnce(missing));
  }
  const std::scoped_lock lock(fetcher_.mutex_);
  if (!step_) BeginStep();
  return OkStatus();
}

Status Fetcher::Passenger::FillOnce(std::vector<Request*>& requests) {
  Led led;
  std::vector<std::pair<Request*, std::shared_ptr<const Flight>>> joined;
  std::unique_lock lock(fetcher_.mutex_);
  for (Request* request : std::exchange(requests, {})) {
    if (std::shared_ptr<const Flight> flight = fetcher_.Covering(*request)) {
      joined.emplace_back(request, std::move(flight));
    } else {
      auto own = std::make_shared<Flight>(Flight{request->range});
      led.emplace_back(request, fetcher_.flights_.emplace(request->file, std::move(own)));
    }
  }
  if (step_) EndStep();
  lock.unlock();

  // Everyone reads before waiting, so no two can wait for each other.
  if (!led.empty()) RETURN_IF_ERROR(Lead(led));
  const auto have_landed = [&] {
    return std::all_of(joined.begin(), joined.end(),
                       [](const auto& each) { return each.second->has_landed; });
  };
  lock.lock();
  RETURN_IF_ERROR(WaitUnlessInterrupted(fetcher_.flight_landed_, lock, have_landed));
  lock.unlock();
  for (const auto& [request, flight] : joined) {
    if (flight->reply) {
      CopyReply(*flight->reply, *request);
    } else {
      requests.push_back(request);
    }
  }
  return OkStatus();
}

Status Fetcher::Passenger::Lead(const Led& led) {
  std::vector<Request> replies;
  for (const auto& [request, flight] : led) replies.push_back(*request);
  bool has_succeeded = false;
  // Those who joined must be woken even if the read throws.
  const absl::Cleanup land = [&] {
    const std::scoped_lock lock(fetcher_.mutex_);
    for (size_t i = 0; i < led.size(); ++i) {
      const auto& [request, flight] = led[i];
      if (has_succeeded && fetcher_.passengers_ > 1) flight->second->reply = replies[i];
      flight->second->has_landed = true;
      landed_.push_back(flight);
      *request = std::move(replies[i]);
    }
    fetcher_.flight_landed_.notify_all();
  };
  Status status = read_(replies);
  has_succeeded = status.ok();
  return status;
}

}  // namespace packseek
