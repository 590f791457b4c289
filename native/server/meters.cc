#include "server/meters.h"

#include "base/status.h"

namespace packseek::server {

void Meters::Add(const std::string& name, uint64_t amount, const std::string& labels) {
  const std::scoped_lock lock(mutex_);
  values_[name][labels] += amount;
}

void Meters::Set(const std::string& name, uint64_t value) {
  const std::scoped_lock lock(mutex_);
  values_[name][""] = value;
}

void Meters::CountRequest(std::string_view route, int http_status, double seconds) {
  const std::string label = Cat("route=\"", route, "\"");
  Add("requests_total", 1, Cat(label, ",status=\"", http_status, "\""));
  const std::scoped_lock lock(mutex_);
  Durations& durations = durations_[label];
  for (size_t i = 0; i < kBounds.size(); ++i) durations.at_most[i] += seconds <= kBounds[i] ? 1 : 0;
  ++durations.count;
  durations.sum += seconds;
}

std::string Meters::Render() const {
  const std::scoped_lock lock(mutex_);
  std::string text;
  for (const auto& [name, series] : values_) {
    text += Cat("# TYPE packseek_", name, name.ends_with("_total") ? " counter\n" : " gauge\n");
    for (const auto& [labels, value] : series)
      text += Cat("packseek_", name, labels.empty() ? "" : "{" + labels + "}", " ", value, "\n");
  }
  constexpr std::string_view kName = "packseek_request_duration_seconds";
  text += Cat("# TYPE ", kName, " histogram\n");
  for (const auto& [label, durations] : durations_) {
    for (size_t i = 0; i < kBounds.size(); ++i)
      text +=
          Cat(kName, "_bucket{", label, ",le=\"", kBounds[i], "\"} ", durations.at_most[i], "\n");
    text += Cat(kName, "_bucket{", label, ",le=\"+Inf\"} ", durations.count, "\n");
    text += Cat(kName, "_sum{", label, "} ", std::to_string(durations.sum), "\n");
    text += Cat(kName, "_count{", label, "} ", durations.count, "\n");
  }
  return text;
}

}  // namespace packseek::server
