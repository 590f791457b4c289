// A build's jobs and their results as bytes, to pass between instances of one module. The bytes
// are never stored, so they have no version, and they are trusted.
#pragma once

#include <optional>
#include <string>
#include <type_traits>
#include <vector>

#include "codec/coding.h"
#include "ingest/build_plan.h"
#include "ingest/ndjson.h"

namespace packseek::wasm {

// Binding the members by position makes it an error to leave one out.
#define MEMBERS(Type, ...)                           \
  template <typename Archive>                        \
  void VisitMembers(Type& whole, Archive& archive) { \
    auto& [__VA_ARGS__] = whole;                     \
    archive(__VA_ARGS__);                            \
  }

MEMBERS(Lines, source, first_line, text, csv_separator, whole_objects, numbers, skipped)
MEMBERS(SkippedLine, input, line, cause, text)
MEMBERS(ParseJob, lines, trial)
MEMBERS(ParseJob::Trial, job, decimal, dates)
MEMBERS(PartSummary, source, row_count, stored_size, input_size, columns, skipped)
MEMBERS(PartSummary::Column, name, evidence, spelling)
MEMBERS(PartJob, first_row, columns, store_block_size, fingerprint, doc_mapping, is_for_split,
        packs, spellings)
MEMBERS(PackSpec, field, root, is_path, kind, type, casts_arrays, tokenizer, grams, keeps_values,
        is_in_split)
MEMBERS(PackChunk, keys, boxes, values, existing, string_bytes, are_points, evidence, is_mixed,
        has_arrays)
MEMBERS(PackJob, spec, row_count, identity, chunks)
MEMBERS(SplitParts::Pack, field, index, entry, bytes, pinned_size)
MEMBERS(PartJob::Column, id, options)
MEMBERS(PartResult, chunks, store, packs)
MEMBERS(FieldChunk, rows, codes, positions, strings, present, has_values, single_valued,
        has_long_words, columns, number_types, presence_rows, presence_codes)
MEMBERS(FieldChunk::Column, path, type, values)
MEMBERS(FieldJob, id, options, row_count, chunks, lists_keys, pack)
MEMBERS(FieldResult, id, written, presence, keys, date_range, pack)
MEMBERS(SplitParts::Column, name, type, written)
MEMBERS(SplitParts::Field, options, notes, sections, columns, json_paths)
MEMBERS(tantivy::FieldOptions, name, type, indexed, stored, has_column, has_norms, record,
        tokenizer, normalizer, expands_dots, date_unit)
MEMBERS(tantivy::FieldSections, terms, postings, positions, norms, term_index, posting_norms)
MEMBERS(tantivy::SstableIndex, separators, offsets, ordinals, bytes_offset)
MEMBERS(tantivy::StoreIndex, rows, offsets)
MEMBERS(tantivy::StorePart, bytes, index)

MEMBERS(tantivy::WrittenColumn, bytes, headers)

#undef MEMBERS

// The other members are only for reading.
template <typename Archive>
void VisitMembers(tantivy::TermIndex& index, Archive& archive) {
  archive(index.blocks, index.docs, index.postings);
}

class MessageWriter {
 public:
  template <typename... Values>
  void operator()(Values&... values) {
    (Write(values), ...);
  }

  std::string bytes;

 private:
  template <typename T>
  void Write(T& value) {
    if constexpr (std::is_trivially_copyable_v<T>) {
      Put(bytes, value);
    } else {
      VisitMembers(value, *this);
    }
  }
  template <typename T>
  void Write(std::vector<T>& items) {
    PutLeb(bytes, items.size());
    if constexpr (std::is_trivially_copyable_v<T>) {
      PutArray<T>(bytes, items);
    } else {
      for (T& item : items) Write(item);
    }
  }
  template <typename T>
  void Write(std::optional<T>& value) {
    PutU8(bytes, value ? 1 : 0);
    if (value) Write(*value);
  }
  void Write(std::string& text) { PutLebString(bytes, text); }
  void Write(Rope& rope) {
    PutLeb(bytes, rope.size());
    rope.Visit(rope.all(), [&](std::string_view part) { bytes += part; });
  }
  void Write(RowSet& rows) { rows.Serialize(bytes); }
  void Write(StringList& strings) {
    PutLeb(bytes, strings.size());
    for (size_t i = 0; i < strings.size(); ++i) PutLebString(bytes, strings[i]);
  }
};

class MessageReader {
 public:
  explicit MessageReader(Decoder& in) : in_(in) {}

  template <typename... Values>
  void operator()(Values&... values) {
    (Read(values), ...);
  }

 private:
  template <typename T>
  void Read(T& value) {
    if constexpr (std::is_trivially_copyable_v<T>) {
      value = Load<T>(in_.Take(sizeof value).data());
    } else {
      VisitMembers(value, *this);
    }
  }
  template <typename T>
  void Read(std::vector<T>& items) {
    items.resize(in_.Leb());
    if constexpr (std::is_trivially_copyable_v<T>) {
      in_.Take(items.size() * sizeof(T)).copy(reinterpret_cast<char*>(items.data()), SIZE_MAX);
    } else {
      for (T& item : items) Read(item);
    }
  }
  template <typename T>
  void Read(std::optional<T>& value) {
    if (in_.U8() != 0) Read(value.emplace());
  }
  void Read(std::string& text) { text = in_.LebString(); }
  void Read(Rope& rope) { rope.Append(std::string(in_.LebString())); }
  void Read(RowSet& rows) {
    rows = RowSet::Deserialize(in_.Take(RowSet::SerializedSize(in_.rest()))).value_or(RowSet());
  }
  void Read(StringList& strings) {
    for (uint64_t count = in_.Leb(); count > 0; --count) strings.Add(in_.LebString());
  }

  Decoder& in_;
};

template <typename... Values>
std::string Encode(Values... values) {
  MessageWriter writer;
  writer(values...);
  return std::move(writer.bytes);
}

template <typename T>
T Decode(Decoder& in) {
  T value{};
  MessageReader{in}(value);
  return value;
}

}  // namespace packseek::wasm
