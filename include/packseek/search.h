// What a search asks and what it answers.
#pragma once

#include <cstdint>
#include <functional>
#include <map>
#include <optional>
#include <string>
#include <utility>
#include <vector>

#include "packseek/parameter.h"

namespace packseek {

struct SearchRequest {
  // Words to find, in Quickwit's query language. Hits are ranked by BM25.
  std::string text;

  // An exact filter, in Milvus's filter language. Without `text`, hits come in row order.
  std::string where;

  // How many hits to return, and how many to skip first. A limit of 0 asks for the count alone.
  uint64_t limit = 10;
  uint64_t offset = 0;

  // The value type of a pack that neither records nor shows it, as in Milvus's: "bool", "int8",
  // "int16", "int32", "int64", "float", "double" or "timestamptz". For a text pack, "text" means
  // Milvus's standard analyzer, and "text:NAME" one of our tokenizers.
  std::string type;

  // Where words without a field are looked for, each like "title" or "title^2".
  std::vector<std::string> default_fields;
  // Takes `text` as still being typed: its last word is a prefix, and nothing in it is an error.
  bool prefix = false;
  // Without a count, rows that cannot be among the hits need not be read.
  bool count = true;

  // The order of hits, each like "price", "price:desc" or "_score". Rows without a value come last.
  std::vector<std::string> sort;
  // The members that documents keep. With an empty list, no document is returned.
  std::optional<std::vector<std::string>> fields;
  // The fields of which each hit gets its best stretch, of about `snippet_length` characters.
  std::vector<std::string> snippets;
  uint64_t snippet_length = 150;

  // These sum up all matches, not only the hits.
  std::vector<std::string> facets;
  uint64_t facet_limit = 10;
  std::vector<std::string> metrics;
  // The width of each field's buckets: a number or, for dates, like "15m", "1d" or "1mo".
  std::map<std::string, std::string> histograms;

  bool explain = false;

  Parameters params;  // For `{name}` in `where`.

  // These two are for one split or pack, or packs side by side.
  // Only these rows can match. A pack's hits then have their values, as they do with `fields`.
  std::optional<std::vector<uint32_t>> rows;
  bool all_rows = false;  // Gives the result the `rows` of all matches.

  // For a collection: only the fragments with such labels, as in {tenant="a",env=~"prod.*"}.
  std::string select;

  // The search fails once it has taken this many milliseconds. With 0 it has no deadline.
  uint64_t timeout_ms = 0;
  // The search is refused if it needs more bytes of memory than this. With 0 it has no bound.
  uint64_t memory_bytes = 0;

  // Asked now and then on the searching thread. Once it returns true, the search fails.
  std::function<bool()> is_cancelled;
};

struct Snippet {
  std::string text;
  // Where the matches begin and end in `text`, in bytes. In JSON they count UTF-16 code units.
  std::vector<std::pair<size_t, size_t>> highlights;
  bool cut_before = false;
  bool cut_after = false;
};

struct Hit {
  uint32_t row = 0;              // The position in the input, from 0.
  std::optional<float> score;    // Only in a search with `text`, unless `sort` leaves out "_score".
  std::string doc;               // The document as JSON. Of a pack, only if asked for.
  std::string split;             // In a collection or a Quickwit index: the id of the row's split.
  std::optional<uint32_t> file;  // Only in a list of files: the position in that list.
  std::map<std::string, Snippet> snippets;
};

// Values, here and below, are JSON, which keeps them exact whatever their types.
struct FacetCount {
  std::string value;
  uint64_t count = 0;  // Of rows.
};

struct Metrics {
  uint64_t count = 0;  // Of values.
  std::string min = "null";
  std::string max = "null";
  std::string sum = "null";
  std::string avg = "null";
};

struct Bucket {
  std::string from;
  std::string to;      // Not included.
  uint64_t count = 0;  // Of rows.
};

struct ReadStats {
  uint64_t requests = 0;
  uint64_t round_trips = 0;
  uint64_t bytes = 0;
};

struct PlannedRead {
  uint64_t round_trip = 0;  // From 1.
  std::string file;         // Only where the index is made of several.
  std::string entry;        // What the bytes are part of.
  uint64_t offset = 0;
  uint64_t bytes = 0;
};

struct Plan {
  std::vector<std::string> steps;  // For people: an indented tree, whose wording may change.
  std::vector<PlannedRead> reads;
};

struct SearchResult {
  uint64_t count = 0;  // Of all matches; exact if `has_count`, which it is unless asked otherwise.
  std::vector<Hit> hits;
  ReadStats stats;  // An index's first search includes the reads that opened it.
  bool has_count = true;

  // By field. Facets have the most frequent values first; histograms leave out empty buckets.
  std::map<std::string, std::vector<FacetCount>> facets;
  std::map<std::string, Metrics> metrics;
  std::map<std::string, std::vector<Bucket>> histograms;

  std::optional<Plan> plan;

  std::optional<std::vector<uint32_t>> rows;  // Ascending.
  // Milvus's ngram and R-tree packs keep no values. Then the matches are all there, among others.
  bool are_candidates = false;
};

// In the portable format of 32-bit Roaring bitmaps.
std::string ToRoaring(const std::vector<uint32_t>& rows);

// The forms that the command line and the JavaScript package give.
std::string ToJson(const Hit& hit);
std::string ToJson(const SearchResult& result);

}  // namespace packseek
