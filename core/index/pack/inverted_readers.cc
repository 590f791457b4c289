#include "index/pack/inverted_readers.h"

#include <deque>
#include <map>
#include <utility>

#include "base/json_text.h"
#include "exec/match/boolean.h"
#include "index/pack/inverted.h"
#include "index/pack/pack_segment_reader.h"
#include "index/split/split_reader.h"

namespace packseek {
namespace {

class SegmentsReader : public PackSegmentReader {
 protected:
  explicit SegmentsReader(InvertedIndex& index) : PackSegmentReader(index), inverted_(index) {
    for (SplitSegment& segment : index.split().segments()) segments_.emplace_back(segment);
  }

  // The name by which the segments know `path`, which is empty or starts with a dot.
  std::string InnerName(std::string_view path) const {
    return Cat(EscapeDots(inverted_.split().meta().fields[0].name), path);
  }

  InvertedIndex& inverted_;
  std::deque<SplitReader> segments_;
};

class TextPackReader final : public SegmentsReader {
 public:
  TextPackReader(InvertedIndex& index, const Analyzer& analyzer)
      : SegmentsReader(index), analyzer_(analyzer) {}

  StatusOr<const Analyzer*> AnalyzerOf(const Field& /*field*/) override { return &analyzer_; }

  StatusOr<ClausePtr> Tokens(const Field& /*field*/, KeyFilter filter) override {
    return inverted_.InAnySegment(
        [&](size_t i) { return segments_[i].Tokens(InnerField(i), filter); });
  }
  StatusOr<ClausePtr> Words(const Field& /*field*/, Phrase phrase, Ranking ranking) override {
    ranking.required &= segments_.size() == 1;
    return inverted_.InAnySegment(
        [&](size_t i) { return segments_[i].Words(InnerField(i), phrase, ranking); });
  }

 private:
  const Field& InnerField(size_t segment) {
    return *segments_[segment].Find(InnerName("")).front();
  }

  const Analyzer& analyzer_;
};

class TextIndex final : public InvertedIndex {
 public:
  TextIndex(Container& pack, ValueType type, Analyzer analyzer)
      : InvertedIndex(pack, type), analyzer_(std::move(analyzer)) {
    field.has_positions = true;
    keys_are_values = false;
  }

  std::unique_ptr<SegmentReader> NewReader() override {
    return std::make_unique<TextPackReader>(*this, analyzer_);
  }
  bool Narrows(const KeyFilter& /*filter*/) const override { return false; }

  StatusOr<ClausePtr> Values(KeyFilter filter) override {
    if (!has_values())
      return BadRequest("this pack has only words: use text_match or phrase_match");
    std::vector<ClausePtr> needed;
    ASSIGN_OR_RETURN(needed.emplace_back(), Present());
    const bool is_one_text = filter.ranges().size() == 1 && filter.ranges()[0].is_one_key();
    for (TokenStream stream(analyzer_,
                            is_one_text ? filter.ranges().BeginOf(0) : std::string_view());
         stream.Next();) {
      ASSIGN_OR_RETURN(needed.emplace_back(), Terms(KeyFilter({KeyRange::Only(stream.token())})));
    }
    return Checked(AllOf(std::move(needed)), [filter = std::move(filter)](std::string_view json) {
      const auto passes = [&](const JsonPart& text) {
        return filter.Matches(text.value.starts_with('"') ? Unquote(text.value)
                                                          : std::string(text.value));
      };
      const std::vector<JsonPart> texts =
          json.starts_with('[') ? PartsOf(json) : std::vector<JsonPart>{{"", json}};
      return std::any_of(texts.begin(), texts.end(), passes);
    });
  }

 private:
  Analyzer analyzer_;
};

class JsonPackReader final : public SegmentsReader {
 public:
  explicit JsonPackReader(InvertedIndex& index) : SegmentsReader(index) {}

  // It has many paths, though all under one name.
  bool answers_to_any_name() const override { return false; }

  std::vector<const Field*> Find(std::string_view name) override {
    const std::optional<std::string> inner = Inner(name);
    if (!inner || segments_.empty()) return {};
    std::deque<Variant>& variants = variants_[std::string(name)];
    const std::vector<const Field*> leaves = segments_[0].Find(*inner);
    while (variants.size() < leaves.size()) {
      Variant& variant =
          variants.emplace_back(Variant{*leaves[variants.size()], *inner, variants.size()});
      variant.name = name;
      if (variant.key_path == *inner) variant.key_path = name;
      variant.is_stored = index_.has_values();
      variant.arity = index_.field.arity;
    }
    std::vector<const Field*> fields;
    fields.reserve(variants.size());
    for (const Variant& variant : variants) fields.push_back(&variant);
    return fields;
  }

  StatusOr<ClausePtr> Present(std::string_view name) override {
    const std::optional<std::string> inner = Inner(name);
    if (!inner) return nullptr;
    if (*inner == InnerName("")) return index_.Present();
    return inverted_.InAnySegment([&](size_t i) { return segments_[i].Present(*inner); });
  }

  StatusOr<ClausePtr> Values(const Field& field, KeyFilter filter) override {
    const auto& variant = static_cast<const Variant&>(field);
    return inverted_.InAnySegment([&](size_t i) {
      return segments_[i].Values(*segments_[i].Find(variant.inner_name)[variant.number], filter);
    });
  }

  StatusOr<std::unique_ptr<ValueReader>> Reader(const Field& field) override {
    const auto& variant = static_cast<const Variant&>(field);
    if (!index_.has_values() || segments_.size() != 1) return PackSegmentReader::Reader(field);
    return segments_[0].Reader(*segments_[0].Find(variant.inner_name)[variant.number]);
  }

 private:
  struct Variant : Field {
    std::string inner_name;
    size_t number = 0;
  };

  // A pack without a name takes the first that it is asked by.
  std::optional<std::string> Inner(std::string_view name) {
    if (name_.empty()) name_ = name.substr(0, name.find('.'));
    if (!name.starts_with(name_) || (name.size() > name_.size() && name[name_.size()] != '.'))
      return std::nullopt;
    return InnerName(name.substr(name_.size()));
  }

  std::map<std::string, std::deque<Variant>> variants_;
};

class JsonIndex final : public InvertedIndex {
 public:
  JsonIndex(Container& pack, ValueType type) : InvertedIndex(pack, type) {
    keys_are_values = false;
  }

  std::unique_ptr<SegmentReader> NewReader() override {
    return std::make_unique<JsonPackReader>(*this);
  }
  bool Narrows(const KeyFilter& /*filter*/) const override { return false; }
};

}  // namespace

Task<std::unique_ptr<PackIndex>> OpenInverted(Container& pack, ValueType type,
                                              std::string tokenizer) {
  std::unique_ptr<InvertedIndex> index;
  if (type.field_type == FieldType::kText) {
    Analyzer analyzer = co_await Analyzer::Named(tokenizer);
    index = std::make_unique<TextIndex>(pack, type, std::move(analyzer));
  } else if (type.field_type == FieldType::kJson) {
    index = std::make_unique<JsonIndex>(pack, type);
  } else {
    index = std::make_unique<InvertedIndex>(pack, type);
  }
  co_await index->Open();
  co_return index;
}

}  // namespace packseek
