#include "index/pack/ngram.h"

#include <algorithm>
#include <set>
#include <utility>

#include "base/json_text.h"
#include "base/utf8.h"
#include "exec/match/boolean.h"
#include "format/milvus/pack_kind.h"
#include "format/milvus/sort/string_sort.h"
#include "index/pack/inverted.h"

namespace packseek {
namespace {

// The texts that every match of `filter` in `range` holds.
std::vector<std::string> PiecesOf(const KeyFilter& filter, const KeyRange& range) {
  std::vector<std::string> pieces;
  if (const std::optional<Pattern>& pattern = filter.pattern()) {
    for (const Pattern::Piece& piece : pattern->pieces()) pieces.push_back(piece.text);
  } else if (range.is_one_key() || KeyRange::StartingWith(range.begin).end == range.end) {
    pieces.push_back(range.begin);
  }
  return pieces;
}

class NgramIndex final : public InvertedIndex {
 public:
  using InvertedIndex::InvertedIndex;

  Task<> OpenGrams(Json meta) {
    co_await Open();
    field.single_valued = true;
    field.gives_candidates = !has_values();
    sizes_ = {static_cast<uint32_t>(meta[kMinGramMetaKey].Unsigned().value_or(0)),
              static_cast<uint32_t>(meta[kMaxGramMetaKey].Unsigned().value_or(0))};
    if (sizes_.fewest == 0 || sizes_.most < sizes_.fewest) co_await MeasureGrams();
    if (pack_.head && pack_.Find(kSortedStringsEntry)) {
      std::unique_ptr<PackIndex> sorted =
          co_await OpenSortedStrings(pack_, kSortedStringsEntry, row_count);
      sorted_ = std::move(sorted);
    }
    keys_are_values = false;
  }

  bool Narrows(const KeyFilter& filter) const override {
    return filter.pattern() && !GramsOf(filter, filter.ranges()[0]).empty();
  }

  StatusOr<ClausePtr> Values(KeyFilter filter) override {
    if (sorted_ && !Narrows(filter)) return sorted_->Values(std::move(filter));
    std::vector<ClausePtr> alternatives;
    const bool is_long = filter.ranges().size() > KeyFilter::kMostLookups;
    if (is_long) alternatives.push_back(AnyRow());
    for (size_t i = 0; i < filter.ranges().size() && !is_long; ++i) {
      std::vector<ClausePtr> grams;
      for (const std::string& gram : GramsOf(filter, filter.ranges()[i])) {
        ASSIGN_OR_RETURN(grams.emplace_back(), Terms(KeyFilter({KeyRange::Only(gram)})));
        if (IsJustInfix(filter, gram)) return std::move(grams.back());
      }
      alternatives.push_back(grams.empty() ? AnyRow() : AllOf(std::move(grams)));
    }
    return Checked(
        AnyOf(std::move(alternatives)), [filter = std::move(filter)](std::string_view json) {
          return filter.Matches(json.starts_with('"') ? Unquote(json) : std::string(json));
        });
  }

 private:
  // Without flags, Present would come back to Values.
  ClausePtr AnyRow() {
    ClausePtr flagged = valid.Match(file(), row_count);
    return flagged ? std::move(flagged) : Everything(row_count);
  }

  static bool IsJustInfix(const KeyFilter& filter, std::string_view gram) {
    const std::optional<Pattern>& pattern = filter.pattern();
    if (!pattern || pattern->pieces().size() != 3) return false;
    const std::vector<Pattern::Piece>& pieces = pattern->pieces();
    return pieces[0].text.empty() && pieces[0].gap == Pattern::Gap::kAnyRun &&
           pieces[1].text == gram && pieces[1].gap == Pattern::Gap::kAnyRun &&
           pieces[2].text.empty();
  }

  // The longest there are, and few, since each is a list to read.
  std::set<std::string> GramsOf(const KeyFilter& filter, const KeyRange& range) const {
    constexpr size_t kMostGrams = 8;
    std::set<std::string> grams;
    for (const std::string& piece : PiecesOf(filter, range)) {
      const auto size =
          static_cast<uint32_t>(std::min<size_t>(CountCodePoints(piece), sizes_.most));
      if (size < sizes_.fewest) continue;
      std::vector<std::string_view> all;
      ForEachGram(piece, {size, size}, [&](std::string_view gram) { all.push_back(gram); });
      const size_t step = 1 + all.size() / kMostGrams;
      for (size_t i = 0; i < all.size(); i += step) {
        // A pattern's escapes can cut a character, and then it matches bytes.
        std::string checked;
        AppendJsonString(all[i], checked);
        if (checked.find("\uFFFD") == std::string::npos) grams.emplace(all[i]);
      }
    }
    return grams;
  }

  // Milvus does not record the sizes. If no row was long enough for the longest, none is missed.
  Task<> MeasureGrams() {
    sizes_ = {UINT32_MAX, 0};
    const tantivy::TermDictionary::Visitor measure = [&](std::string_view gram,
                                                         const tantivy::TermRun& /*term*/) {
      const auto size = static_cast<uint32_t>(std::max<size_t>(CountCodePoints(gram), 1));
      sizes_ = {std::min(sizes_.fewest, size), std::max(sizes_.most, size)};
    };
    const KeyRange every_key;
    for (SplitSegment& segment : split().segments()) {
      tantivy::TermDictionary* dictionary = co_await segment.field(0).Dictionary();
      co_await dictionary->ForEach(every_key, measure);
    }
  }

  GramSizes sizes_;
  std::unique_ptr<PackIndex> sorted_;
};

}  // namespace

void ForEachGram(std::string_view text, GramSizes sizes,
                 const std::function<void(std::string_view)>& visit) {
  for (size_t begin = 0; begin < text.size(); NextCodePoint(text, begin)) {
    size_t end = begin;
    for (uint32_t size = 1; size <= sizes.most && end < text.size(); ++size) {
      NextCodePoint(text, end);
      if (size >= sizes.fewest) visit(text.substr(begin, end - begin));
    }
  }
}

Task<std::unique_ptr<PackIndex>> OpenNgram(Container& pack, Json meta) {
  auto index = std::make_unique<NgramIndex>(pack, ValueType());
  co_await index->OpenGrams(meta);
  co_return index;
}

}  // namespace packseek
