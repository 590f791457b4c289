// What the small search module has in place of the core's rare parts. On this error, its host opens
// the index again in the full one.

#include "split/catalog.h"
#include "text/analyzer.h"
#include "text/matcher.h"

namespace packseek {

StatusOr<Analyzer> RareAnalyzer(std::string_view /*name*/, const Json& /*definitions*/) {
  return NeedsFullModule();
}

StatusOr<std::shared_ptr<Matcher>> MatchRegex(std::string_view /*pattern*/) {
  return NeedsFullModule();
}

StatusOr<std::shared_ptr<Matcher>> MatchNear(std::string_view /*word*/, uint32_t /*edits*/) {
  return NeedsFullModule();
}

StatusOr<std::unique_ptr<Catalog>> ParseMetastore(std::string_view /*json*/) {
  return NeedsFullModule();
}

}  // namespace packseek
