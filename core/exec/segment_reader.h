#pragma once

#include <cstdint>
#include <memory>
#include <optional>
#include <span>
#include <string>
#include <vector>

#include "exec/match/clause.h"
#include "exec/rank/shared_statistics.h"
#include "exec/value_reader.h"
#include "query/key_filter.h"
#include "text/analyzer.h"
#include "types/field.h"
#include "types/geo/shape_filter.h"

namespace packseek {

// What a clause needs to know to score its rows.
struct Ranking {
  std::optional<float> boost;              // None where nothing is scored.
  bool required = true;                    // Every hit matches the clause.
  SharedStatistics* statistics = nullptr;  // In place of the file's own.
};

// Tokens that must occur in a row, each `offset` positions after the first.
struct Phrase {
  struct Token {
    std::string text;
    uint32_t offset = 0;
  };

  std::vector<Token> tokens;
  uint32_t slop = 0;
  bool ends_with_prefix = false;  // Then there are at least two tokens.
};

// One search's view of a segment, whatever its format. It makes the clauses and value readers that
// read the segment's bytes, and must outlive them. A `field` is one that Find returned.
class SegmentReader {
 public:
  virtual ~SegmentReader() = default;

  virtual uint32_t row_count() const = 0;
  // Null unless some rows are deleted.
  virtual ClausePtr LiveRows() { return nullptr; }

  // As the index declares them.
  virtual std::span<const Field> fields() const = 0;
  // True of a pack that does not record the name of its one field.
  virtual bool answers_to_any_name() const { return false; }
  // What a name stands for: nothing, one field, or the variants of a path into JSON.
  virtual std::vector<const Field*> Find(std::string_view name) = 0;

  // The rows in which `name`, or anything inside it, is not null. Null if there is no such name.
  virtual StatusOr<ClausePtr> Present(std::string_view name) = 0;
  // The same, unless the index knows of values that it has no keys for.
  virtual StatusOr<ClausePtr> Existing(std::string_view name) { return Present(name); }
  // The rows with a value that passes `filter`.
  virtual StatusOr<ClausePtr> Values(const Field& field, KeyFilter filter) = 0;
  virtual StatusOr<std::unique_ptr<ValueReader>> Reader(const Field& field) = 0;

  // The rows with a geometry that passes `filter`. Null if no index can tell.
  virtual StatusOr<ClausePtr> Shapes(std::string_view /*name*/, const ShapeFilter& /*filter*/) {
    return nullptr;
  }
  // Whether a clause that it made may match too many rows.
  virtual bool gave_candidates() const { return false; }

  // Whether it has all members of its rows, so that a path that it lacks is null.
  virtual bool has_whole_rows() const { return false; }
  // Whether `name` is an object with fields.
  bool HasInside(std::string_view name) const;

  // The rest is for indexes of documents.

  virtual std::vector<std::string> DefaultFields() const { return {}; }
  // For a field of strings.
  virtual StatusOr<const Analyzer*> AnalyzerOf(const Field& /*field*/) { return NoRanking(); }
  // The field as a range of the text language sees it: by its column, if it has one.
  virtual const Field& ForRanges(const Field& field) { return field; }

  // The rows with a token that passes `filter`. A keyword is its own one token.
  virtual StatusOr<ClausePtr> Tokens(const Field& field, KeyFilter filter) {
    return Values(field, std::move(filter));
  }
  virtual StatusOr<ClausePtr> Words(const Field& /*field*/, Phrase /*phrase*/,
                                    Ranking /*ranking*/) {
    return NoRanking();
  }
  // As Values, for one value of a type other than strings, but scored as a word would be.
  virtual StatusOr<ClausePtr> RankedValue(const Field& field, KeyFilter filter, Ranking ranking);

  virtual bool has_documents() const { return true; }
  // Starts loading what Documents will need.
  virtual Task<> ExpectDocuments() { co_return; }
  virtual Task<std::vector<std::string>> Documents(const RowSet& rows) = 0;
  // As Documents, for a caller that reads only the member `name`. The others may be left out.
  virtual Task<std::vector<std::string>> DocumentsWith(std::string_view /*name*/,
                                                       const RowSet& rows) {
    return Documents(rows);
  }

 private:
  static Status NoRanking() {
    return BadRequest("only a text pack has ranked search: filter this one with `where`");
  }
};

}  // namespace packseek
