#pragma once

#include <map>
#include <optional>

#include "collection/model/manifest.h"
#include "query/request.h"

namespace packseek {

// Tells from their bounds which pages and fragments a request cannot match.
class Pruner {
 public:
  // Both must outlive it.
  Pruner(const Manifest& manifest, const ParsedRequest& request)
      : manifest_(manifest), request_(request) {}

  bool MayMatch(const Bounds& bounds);

 private:
  const std::optional<KeyFilter>& FilterOf(const Query& leaf, const std::string& field);

  const Manifest& manifest_;
  const ParsedRequest& request_;
  std::map<const Query*, std::optional<KeyFilter>> filters_;
};

}  // namespace packseek
