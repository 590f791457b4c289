// What the small search module has in place of the core's rare parts. On this error, its host opens
// the index again in the full one.

#include <cstdarg>
#include <cstdlib>

#include "collection/snapshot.h"
#include "crypto/secret_key.h"
#include "pack/encrypted.h"
#include "plan/joint_target.h"
#include "plan/subject_binder.h"
#include "plan/summary.h"
#include "query/arithmetic.h"
#include "query/filter_functions.h"
#include "search/index_file.h"
#include "search/inner_packs.h"
#include "split/bundle.h"
#include "split/facet_field.h"
#include "split/field_list.h"
#include "split/key_paths.h"
#include "tantivy/address_space.h"
#include "tantivy/fst_dictionary.h"
#include "text/analyzer.h"
#include "text/matcher.h"

// Only Abseil's failed checks would print, just before they abort.
extern "C" int vsnprintf(char* /*out*/, size_t /*size*/, const char* /*format*/,
                         va_list /*values*/) {
  std::abort();
}

// NOLINTBEGIN(performance-unnecessary-value-param): the real ones keep them.
namespace packseek {

StatusOr<Analyzer> RareAnalyzer(std::string_view /*name*/, const Json& /*definitions*/) {
  return NeedsFullModule();
}

StatusOr<std::vector<ListedField>> ParseFieldList(std::string_view /*bytes*/) {
  return NeedsFullModule();
}

bool Compose(std::string_view /*text*/, Composed& /*out*/) { return false; }
Status CheckCanCompose() { return NeedsFullModule(); }

StatusOr<std::shared_ptr<Matcher>> MatchRegex(std::string_view /*pattern*/) {
  return NeedsFullModule();
}

StatusOr<std::shared_ptr<Matcher>> MatchNear(std::string_view /*word*/, uint32_t /*edits*/) {
  return NeedsFullModule();
}

StatusOr<std::unique_ptr<IndexSet>> OpenQuickwitIndex(std::string_view /*json*/,
                                                      uint64_t /*cache_bytes*/) {
  return NeedsFullModule();
}

Task<std::unique_ptr<IndexSet>> OpenCollection(Searcher::Options /*options*/,
                                               std::optional<uint64_t> /*version*/) {
  co_await NeedsFullModule();
  co_return nullptr;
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

Task<BundleFooter> ReadBundleFooter(File& /*file*/, std::optional<uint64_t> /*start*/) {
  co_await NeedsFullModule();
  co_return BundleFooter();
}

StatusOr<std::unique_ptr<Summary>> NewMetrics(std::string /*field*/) { return NeedsFullModule(); }

StatusOr<std::unique_ptr<Summary>> NewHistogram(std::string /*field*/,
                                                std::string_view /*interval*/) {
  return NeedsFullModule();
}

StatusOr<std::unique_ptr<InnerPacks>> OpenInnerPacks(const Container& /*split*/) {
  return NeedsFullModule();
}

StatusOr<std::unique_ptr<Target>> SideBySide(std::vector<FiledTarget> /*targets*/) {
  return NeedsFullModule();
}

StatusOr<Operand> Combine(std::string_view /*symbol*/, Operand /*left*/, Operand /*right*/) {
  return NeedsFullModule();
}

StatusOr<Query> RareCall(const Call& /*call*/) { return NeedsFullModule(); }

StatusOr<ClausePtr> BindSubject(const Query& /*leaf*/, bool /*negated*/, Target& /*target*/,
                                Names& /*names*/) {
  return NeedsFullModule();
}

// Only BindSubject looks at them.
KeyPaths KeyPaths::Read(const std::vector<tantivy::FieldOptions>& /*schema*/,
                        const Json& /*info*/) {
  return {};
}
std::string KeyPaths::At(uint32_t /*id*/, const tantivy::FieldOptions& /*field*/,
                         std::string_view /*name*/) const {
  return "";
}

StatusOr<ClausePtr> MatchFacets(const Leaf& /*leaf*/, KeyFilter /*filter*/) {
  return NeedsFullModule();
}

StatusOr<std::unique_ptr<ValueReader>> NewFacetReader(const Leaf& /*leaf*/) {
  return NeedsFullModule();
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
// NOLINTEND(performance-unnecessary-value-param)
