#include "build/split/field_indexer.h"

#include <algorithm>
#include <utility>

#include "format/quickwit/conventions.h"
#include "format/tantivy/json_paths.h"
#include "types/key.h"

namespace packseek {

bool HasColumnOfItsValues(const tantivy::FieldOptions& options) {
  return options.has_column && options.type != FieldType::kText &&
         options.type != FieldType::kJson && options.normalizer == "raw";
}

StatusOr<std::unique_ptr<FieldIndexer>> FieldIndexer::For(const tantivy::FieldOptions& options,
                                                          uint32_t id, const Json& tokenizers) {
  auto indexer = std::make_unique<FieldIndexer>();
  indexer->options_ = options;
  indexer->id_ = id;
  ASSIGN_OR_RETURN(indexer->analyzer_, Analyzer::Named(options.tokenizer, tokenizers));
  indexer->analyzer_.composes = options.composes;
  ASSIGN_OR_RETURN(indexer->normalizer_, Analyzer::Named(options.normalizer));
  return indexer;
}

void FieldIndexer::StartValue(uint32_t row) {
  if (!present_.empty() && row == row_) return;
  chunk_.single_valued &= values_in_row_ == 1 || present_.empty();
  values_in_row_ = 0;
  present_.push_back(row_ = row);
  next_position_ = 0;
  next_positions_.clear();
}

void FieldIndexer::AddTerm(uint64_t code, uint32_t position) {
  chunk_.rows.push_back(row_);
  chunk_.codes.push_back(code);
  if (options_.record == tantivy::Record::kPositions) chunk_.positions.push_back(position);
}

// A gap after each value of an array keeps a phrase from spanning two.
void FieldIndexer::AddTokens(std::string_view prefix, std::string_view text,
                             uint32_t& next_position) {
  const uint32_t start = next_position;
  uint32_t end = start;
  TokenStream stream(analyzer_, text);
  while (stream.Next()) {
    const std::string_view term =
        prefix.empty() ? stream.token() : (term_ = prefix) += stream.token();
    AddTerm(terms_.Intern(term), start + stream.position());
    end = start + stream.position() + 1;
  }
  next_position = end + 1;
  chunk_.has_long_words |= stream.dropped_a_word();
  chunk_.had_decomposed |= stream.has_composed();
}

void FieldIndexer::AddString(std::string_view text) {
  ++values_in_row_;
  chunk_.has_values = true;
  if (options_.type == FieldType::kText) {
    AddTokens("", text, next_position_);
  } else {
    AddTerm(terms_.Intern(text), std::exchange(next_position_, next_position_ + 2));
  }
  if (options_.has_column && !HasColumnOfItsValues(options_)) {
    AddToColumn("", {FieldType::kKeyword, std::string(text)});
  }
}

void FieldIndexer::Add(const Value& value) {
  if (!HasCodes(value.type)) return AddString(value.key);
  ++values_in_row_;
  chunk_.has_values = true;
  AddTerm(CodeOfKey(value.key));
}

void FieldIndexer::AddJson(std::string_view object) {
  if (!options_.indexed && !options_.has_column) return;
  tantivy::ForEachLeaf(object, options_.expands_dots,
                       [&](std::string_view path, const Value& value) { AddAt(path, value); });
}

void FieldIndexer::AddAt(std::string_view path, const Value& value) {
  constexpr ptrdiff_t kMostKeysOfColumn = 20;
  chunk_.has_values = true;
  if (options_.has_column &&
      std::count(path.begin(), path.end(), tantivy::kPathSeparator) < kMostKeysOfColumn) {
    AddToColumn(path, value);
  }
  if (!options_.indexed) return;
  if (!options_.has_column) NotePresence(path);
  const std::string prefix = tantivy::JsonTermPrefix(path, value.type);
  if (IsString(value.type)) return AddTokens(prefix, value.key, next_positions_[prefix]);
  uint64_t code = CodeOfKey(value.key);
  if (value.type == FieldType::kDate) code -= IntFromCode(code) % kNanosPerSecond;
  AddTerm(terms_.Intern(prefix + KeyOfCode(code)));
}

void FieldIndexer::AddToColumn(std::string_view path, const Value& value) {
  uint64_t code = HasCodes(value.type) ? CodeOfKey(value.key) : 0;
  TokenStream stream(normalizer_, value.key);
  if (!HasCodes(value.type) && !stream.Next()) return;
  // One column has all the numbers of a path. Its type is settled once they are all known.
  ColumnValues& column =
      columns_[{std::string(path), IsNumber(value.type) ? FieldType::kInt : value.type}];
  if (!HasCodes(value.type)) code = column.strings.Intern(stream.token());
  column.chunk.rows.push_back(row_);
  column.chunk.codes.push_back(code);
  if (IsNumber(value.type)) column.chunk.number_types.push_back(value.type);
}

// The path itself, and each object on the way to it.
void FieldIndexer::NotePresence(std::string_view path) {
  const auto note = [&](std::string_view at, bool as_object) {
    chunk_.presence_rows.push_back(row_);
    chunk_.presence_codes.push_back(CodeOfKey(PresenceKey(id_, at, as_object)));
  };
  note(path, false);
  for (size_t end = 0; !path.empty() && end != std::string_view::npos;
       end = path.find(tantivy::kPathSeparator, end + 1)) {
    note(path.substr(0, end), true);
  }
}

FieldChunk FieldIndexer::Finish() {
  chunk_.present = RowSet::Of(present_);
  chunk_.single_valued &= values_in_row_ == 1 || present_.empty();
  for (auto& entry : columns_) {
    chunk_.columns.push_back(
        {entry.first.first, entry.first.second, std::move(entry.second.chunk)});
  }
  return std::move(chunk_);
}

}  // namespace packseek
