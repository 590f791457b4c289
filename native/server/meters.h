#pragma once

#include <array>
#include <cstdint>
#include <map>
#include <mutex>
#include <string>
#include <string_view>

namespace packseek::server {

// What /metrics shows, in Prometheus's text format. Names get the prefix "packseek_". Labels are
// the server's own words, never a client's. For any number of threads.
class Meters {
 public:
  // A name that ends with "_total" is a counter's, and any other a gauge's.
  void Add(const std::string& name, uint64_t amount = 1, const std::string& labels = "");
  void Set(const std::string& name, uint64_t value);
  void CountRequest(std::string_view route, int http_status, double seconds);

  std::string Render() const;

 private:
  static constexpr std::array<double, 12> kBounds = {0.001, 0.0025, 0.005, 0.01, 0.025, 0.05,
                                                     0.1,   0.25,   0.5,   1,    2.5,   10};
  struct Durations {
    std::array<uint64_t, kBounds.size()> at_most = {};
    uint64_t count = 0;
    double sum = 0;
  };

  mutable std::mutex mutex_;
  std::map<std::string, std::map<std::string, uint64_t>> values_;  // By name, and by labels.
  std::map<std::string, Durations> durations_;                     // By route.
};

}  // namespace packseek::server
