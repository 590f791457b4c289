// The lists of members here spell out ShareOrder::kProtocol.

#include <bit>

#include "server/cluster/share.h"

namespace packseek {

// Each of these is turned into what a record can hold, and back, which serves both ways.

template <typename Archive>
void VisitMembers(double& number, Archive& archive) {
  auto bits = std::bit_cast<uint64_t>(number);
  archive(bits);
  number = std::bit_cast<double>(bits);
}

template <typename Archive>
void VisitMembers(float& number, Archive& archive) {
  double wide = number;
  archive(wide);
  number = static_cast<float>(wide);
}

template <typename Archive>
void VisitMembers(WideInt& number, Archive& archive) {
  auto halves = std::bit_cast<std::array<uint64_t, 2>>(number);
  archive(halves[0], halves[1]);
  number = std::bit_cast<WideInt>(halves);
}

template <typename Archive>
void VisitMembers(FieldType& type, Archive& archive) {
  std::string name(Name(type));
  archive(name);
  type = ParseFieldType(name).value_or(FieldType::kOther);
}

template <typename A, typename B, typename Archive>
void VisitMembers(std::pair<A, B>& pair, Archive& archive) {
  archive(pair.first, pair.second);
}

template <typename Key, typename Archive>
void VisitMembers(std::map<Key, uint64_t>& counts, Archive& archive) {
  std::vector<std::pair<Key, uint64_t>> entries(counts.begin(), counts.end());
  archive(entries);
  counts.insert(entries.begin(), entries.end());
}

template <typename Archive>
void VisitMembers(SearchResult& result, Archive& archive) {
  archive(result.hits, result.stats, result.plan);
}

PACKSEEK_MEMBERS(TermStatistics::OfField, tokens, rows_with)
PACKSEEK_MEMBERS(TermStatistics, rows, fields)

// A collection's structs travel as they are stored, or they would lose their newer members.
template <typename T>
void VisitStored(T& value, RecordWriter& writer) {
  std::string bytes = EncodeStored(value);
  writer(bytes);
}

template <typename T>
void VisitStored(T& value, RecordReader& reader) {
  std::string bytes;
  reader(bytes);
  StatusOr<T> decoded = DecodeStored<T>(bytes);
  reader.Require(decoded.ok());
  if (decoded.ok()) value = *std::move(decoded);
}

// Only the server that was asked writes the plan's first step, so `out_of` stays with it.
template <typename Archive>
void VisitMembers(FragmentChoice& choice, Archive& archive) {
  VisitStored(choice.fragments, archive);
  VisitStored(choice.corpus, archive);
  archive(choice.unread_rows);
}

template <typename Archive>
void VisitMembers(ShareOrder& order, Archive& archive) {
  archive(order.protocol, order.options);
  VisitStored(order.manifest, archive);
  archive(order.choice, order.counts_terms, order.statistics);
}

PACKSEEK_MEMBERS(Value, type, key)
PACKSEEK_MEMBERS(Snippet, text, highlights, cut_before, cut_after)
PACKSEEK_MEMBERS(Hit, row, score, doc, split, file, snippets)
PACKSEEK_MEMBERS(ReadStats, requests, round_trips, bytes)
PACKSEEK_MEMBERS(PlannedRead, round_trip, file, entry, offset, bytes)
PACKSEEK_MEMBERS(Plan, steps, reads)
PACKSEEK_MEMBERS(CompensatedSum, sum, lost)
PACKSEEK_MEMBERS(ValueTotals, count, min, max, integers, floats, has_floats)
PACKSEEK_MEMBERS(ValueCounts, runs)
PACKSEEK_MEMBERS(AggregationState, values, buckets, numbers, dates)
PACKSEEK_MEMBERS(Candidate, row, score, values, segment)
PACKSEEK_MEMBERS(PartialResult, count, are_candidates, candidates, aggregations)
PACKSEEK_MEMBERS(ShareAnswer, statistics, result, partial)

std::string Encode(const ShareOrder& order) { return EncodeRecord(order); }
std::string Encode(const ShareAnswer& answer) { return EncodeRecord(answer); }

StatusOr<ShareOrder> DecodeOrder(std::string_view bytes) {
  StatusOr<ShareOrder> order = DecodeRecord<ShareOrder>(bytes);
  if (order.ok() && order->protocol == ShareOrder::kProtocol) return order;
  return BadRequest("this server takes shares of protocol ", ShareOrder::kProtocol);
}

StatusOr<ShareAnswer> DecodeAnswer(std::string_view bytes) {
  return DecodeRecord<ShareAnswer>(bytes);
}

}  // namespace packseek
