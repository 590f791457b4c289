// What the small search module has in place of the core's rare parts. On this error, its host opens
// the index again in the full one.

#include <cstdlib>

#include "crypto/secret_key.h"
#include "pack/encrypted.h"
#include "search/index_file.h"
#include "split/catalog.h"
#include "tantivy/address_space.h"
#include "tantivy/fst_dictionary.h"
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

StatusOr<std::shared_ptr<const KeyProvider>> SecretKey(std::string_view /*digits*/,
                                                       Entropy /*entropy*/) {
  return NeedsFullModule();
}

std::optional<Envelope> Envelope::Parse(std::string_view /*bytes*/) { return std::nullopt; }

Status Unlock(const PackDirectory& /*directory*/, const KeyProvider* /*keys*/,
              Container& /*container*/) {
  return NeedsFullModule();
}

Task<> ReadPackEntries(const KeyProvider* /*keys*/, Container& /*container*/) {
  co_await NeedsFullModule();
}

Task<std::unique_ptr<IndexFile>> OpenPackFile(std::unique_ptr<Container> /*container*/) {
  co_await NeedsFullModule();
  co_return nullptr;
}

namespace tantivy {

Task<TermIndex> FstDictionary::Read(File& /*file*/, Range /*bytes*/) {
  co_await NeedsFullModule();
  co_return TermIndex();
}

Task<ColumnValues> AddressSpace::Open(File& /*file*/, Range /*bytes*/) {
  co_await NeedsFullModule();
  std::abort();
}

// Nothing is open to call these on.
std::optional<TermBlock> FstDictionary::Block(size_t /*number*/, uint64_t /*docs*/) const {
  std::abort();
}
std::vector<CodeRange> AddressSpace::CodesOf(const KeyFilter& /*filter*/) const { std::abort(); }
std::string AddressSpace::KeyOf(uint64_t /*code*/) const { std::abort(); }

}  // namespace tantivy
}  // namespace packseek
