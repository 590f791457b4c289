#include <algorithm>
#include <map>
#include <utility>

#include <absl/strings/ascii.h>

#include "exec/bind/pruning.h"
#include "format/quickwit/catalog.h"
#include "format/quickwit/doc_mapping.h"
#include "query/key_filter.h"
#include "types/date.h"
#include "types/key.h"
#include "types/value.h"

namespace packseek {
namespace {

// An id becomes part of a URL, and must lead nowhere else.
bool IsPlainId(std::string_view id) {
  const auto is_plain = [](char c) {
    return absl::ascii_isalnum(c) || c == '-' || c == '_' || c == '.';
  };
  return !id.empty() && std::all_of(id.begin(), id.end(), is_plain);
}

// A string too long to be a term is no tag either, and a range may hold one.
bool MayBeLong(const KeyRanges& ranges) {
  for (size_t i = 0; i < ranges.size(); ++i) {
    if (!ranges[i].is_one_key() || ranges.BeginOf(i).size() > Analyzer::kLongestWord) return true;
  }
  return false;
}

class Metastore : public Catalog {
 public:
  explicit Metastore(DocMapping mapping) : mapping_(std::move(mapping)) {
    settings = mapping_.settings;
    for (const MappedField& field : mapping_.fields) {
      if (field.options.name != kPresenceField) fields.push_back(DescribeField(field.options));
    }
  }

  Status Add(const std::string& id, const Json& split) {
    const Range footer = {split["footer_offsets"]["start"].Unsigned().value_or(0),
                          split["footer_offsets"]["end"].Unsigned().value_or(0)};
    if (!IsPlainId(id) || footer.begin >= footer.end) {
      return Damaged("the split ", Quoted(id), " has no valid id or footer offsets");
    }
    members.push_back({id, id + ".split", footer, split["num_docs"].Unsigned().value_or(0)});
    splits_.push_back(split);
    return OkStatus();
  }

  bool MayMatch(size_t member, const ParsedRequest& request) const override {
    return MayMatchRequest(request, [&](const Query& leaf, const std::string& field) {
      return MayHold(splits_[member], field, leaf);
    });
  }

 private:
  bool MayHold(const Json& split, const std::string& name, const Query& leaf) const {
    const std::optional<uint32_t> id = mapping_.IdOf(name);
    if (!id) return true;
    const Field field = {
        .name = name, .type = mapping_.fields[*id].options.type, .date_unit = kNanosPerSecond};
    const std::optional<KeyFilter> filter = KeysAskedFor(leaf, name, field.type);
    if (!filter) return true;
    return id == mapping_.timestamp ? OverlapsTime(split["time_range"], *filter)
                                    : HasTag(split["tags"].Strings(), field, *filter);
  }

  static bool OverlapsTime(const Json& range, const KeyFilter& filter) {
    const std::optional<int64_t> start = range["start"].Signed();
    const std::optional<int64_t> end = range["end"].Signed();
    if (!start || !end) return true;
    const WideInt first = SameUnit(WideInt{*start} * kNanosPerSecond, kNanosPerSecond).first;
    const WideInt last = SameUnit(WideInt{*end} * kNanosPerSecond, kNanosPerSecond).second;
    const std::vector<CodeRange>& wanted = filter.Codes();
    return std::any_of(wanted.begin(), wanted.end(), [&](CodeRange codes) {
      return IntFromCode(codes.first) <= last && first <= IntFromCode(codes.last);
    });
  }

  // The tag "field!" says that all the field's values are listed, each as "field:value".
  static bool HasTag(const std::vector<std::string>& tags, const Field& field,
                     const KeyFilter& filter) {
    if (std::count(tags.begin(), tags.end(), field.name + "!") == 0 ||
        (IsString(field.type) && MayBeLong(filter.ranges()))) {
      return true;
    }
    return std::any_of(tags.begin(), tags.end(), [&](const std::string& tag) {
      if (!tag.starts_with(field.name + ":")) return false;
      const Literal value = {.text = tag.substr(field.name.size() + 1)};
      const StatusOr<KeyFilter> listed = KeyFilter::ForInterval(field, Interval::Point(value));
      return !listed.ok() || !listed->Intersection(filter).ranges().empty();
    });
  }

  DocMapping mapping_;
  std::vector<Json> splits_;
};

}  // namespace

StatusOr<std::unique_ptr<Catalog>> ParseMetastore(std::string_view json) {
  const Json root = Json::Parse(json);
  const Json config = root["index"]["index_config"];
  if (!root["splits"].is_array() || !config.is_object()) {
    return NotAnIndex("it is not the whole metastore.json of a Quickwit index");
  }
  StatusOr<DocMapping> mapping = DocMapping::Parse(config, DocMapping::Purpose::kReading);
  if (!mapping.ok()) return Damaged("its doc mapping: ", mapping.status().message());

  std::map<std::string, Json> published;
  for (const Json& split : root["splits"].Items()) {
    if (split["split_state"].String() != "Published") continue;
    published.emplace(split["split_id"].String().value_or(""), split);
  }
  auto metastore = std::make_unique<Metastore>(*std::move(mapping));
  for (const auto& entry : published) RETURN_IF_ERROR(metastore->Add(entry.first, entry.second));
  return metastore;
}

}  // namespace packseek
