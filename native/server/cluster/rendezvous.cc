#include "server/cluster/rendezvous.h"

#include <algorithm>
#include <functional>

#include "base/codec/coding.h"
#include "os/secrets.h"

namespace packseek {
namespace {

uint64_t SeedOf(const std::string& name) { return Load<uint64_t>(Sha256(name).data()); }

uint64_t Weigh(uint64_t server, uint64_t fragment) {
  const uint64_t product = (server ^ fragment) * 0x9E3779B97F4A7C15;
  return (product ^ (product >> 32)) * 0xD6E8FEB86659FD93;
}

}  // namespace

Rendezvous::Rendezvous(const std::vector<Member>& members, uint64_t replicas, uint64_t turn)
    : is_excluded_(members.size()),
      replicas_(std::clamp<uint64_t>(replicas, 1, members.size())),
      turn_(turn) {
  for (const Member& member : members) seeds_.push_back(SeedOf(member.url));
}

size_t Rendezvous::ServerFor(const std::string& fragment) const {
  const uint64_t seed = SeedOf(fragment);
  std::vector<std::pair<uint64_t, size_t>> ranking;
  for (size_t i = 0; i < seeds_.size(); ++i) ranking.emplace_back(Weigh(seeds_[i], seed), i);
  std::sort(ranking.begin(), ranking.end(), std::greater());
  const auto nth = [&](uint64_t n) { return ranking.begin() + static_cast<ptrdiff_t>(n); };
  std::rotate(ranking.begin(), nth(turn_ % replicas_), nth(replicas_));
  return std::find_if(ranking.begin(), ranking.end(),
                      [&](const auto& entry) { return !is_excluded_[entry.second]; })
      ->second;
}

}  // namespace packseek
