#include "build/pack/pack_job.h"

#include <algorithm>
#include <utility>

#include "build/sort/field_sorter.h"
#include "build/sort/interner.h"
#include "build/split/own_columns.h"
#include "format/milvus/bitmap/bitmap.h"
#include "format/milvus/container/directory.h"
#include "format/milvus/container/pack_writer.h"
#include "format/milvus/inverted/inverted_writer.h"
#include "format/milvus/rtree/rtree.h"
#include "format/milvus/sort/numeric_sort.h"
#include "format/milvus/sort/string_sort.h"
#include "format/milvus/trie/trie.h"
#include "types/key.h"

namespace packseek {
namespace {

// Where Milvus's hybrid index leaves the bitmap.
constexpr size_t kFewestKeysForSort = 100;

// The grams of the values from `next` on, up to about as many as a chunk of text has words. Each
// gram of each distinct string is looked up once.
FieldChunk NextGrams(const FieldChunk& strings, GramSizes sizes, size_t& next) {
  constexpr size_t kGramsAtOnce = 100'000;
  FieldChunk grams;
  Interner interner(grams.strings);
  std::vector<Range> earlier(strings.strings.size());  // Among the codes.
  for (; next < strings.rows.size() && grams.codes.size() < kGramsAtOnce; ++next) {
    Range& own = earlier[strings.codes[next]];
    for (uint64_t i = own.begin; i < own.end; ++i) grams.codes.push_back(grams.codes[i]);
    if (own.empty()) {
      own.begin = grams.codes.size();
      ForEachGram(strings.strings[strings.codes[next]], sizes,
                  [&](std::string_view gram) { grams.codes.push_back(interner.Intern(gram)); });
      own.end = grams.codes.size();
    }
    grams.rows.resize(grams.codes.size(), strings.rows[next]);
  }
  return grams;
}

InvertedField InMicroseconds(InvertedField dates) {
  for (Stashed<KeyBlock>& stashed : dates.blocks) {
    KeyBlock block = *stashed.Load();
    const StringList nanos = std::exchange(block.keys, {});
    for (size_t i = 0; i < nanos.size(); ++i)
      block.keys.Add(KeyOfCode(IntCode(IntFromCode(CodeOfKey(nanos[i])) / kNanosPerMicro)));
    stashed = Stashed(std::move(block), *dates.scratch);
  }
  return dates;
}

class PackBuilder {
 public:
  PackBuilder(PackJob job, Scratch& scratch)
      : job_(std::move(job)),
        spec_(job_.spec),
        type_(spec_.value_type()),
        scratch_(scratch),
        boxes_(scratch),
        columns_(scratch) {
    FieldSorter sorter(type_.field_type, job_.row_count, scratch);
    for (Stashed<PackChunk>& stashed : job_.chunks) {
      PackChunk chunk = stashed.Take();
      Gather(chunk);
      sorter.Add(std::move(chunk.keys));
    }
    field_ = sorter.Finish();
  }

  StatusOr<SplitParts::Pack> Build() {
    const PackKind kind = InnerKind();
    const bool is_single = all_.keys.single_valued;
    ASSIGN_OR_RETURN(WrittenIndex index, Write(kind));
    const bool lists_nulls = index.meta.contains("file_names");
    if (lists_nulls)
      index.meta["has_null"] = AddRowFlags(field_.present, kNotNullEntry, kNullRowsEntry, index);
    if (kind == PackKind::kMarisa) AddRowFlags(field_.present, kNotNullEntry, "", index);
    if (kind == PackKind::kSort || kind == PackKind::kBitmap) index.meta["is_nested"] = false;
    if (spec_.kind == PackKind::kHybrid) index.meta["index_type"] = static_cast<int>(kind);
    if (spec_.is_path) {
      // Milvus's ngram index has no list of missing rows.
      const std::string_view list = kind == PackKind::kNgram ? "" : kMissingRowsEntry;
      const bool has_missing = AddRowFlags(all_.existing, kNotMissingEntry, list, index);
      if (!list.empty()) index.meta["has_non_exist"] = has_missing;
      index.info["existing"] = all_.existing.size();
    }
    index.meta.update({{kFieldMetaKey, spec_.field}, {kTypeMetaKey, type_.name}});
    index.info.update({{"present", field_.present.size()},
                       {"single", is_single && kind != PackKind::kText},
                       {"arity", Arity()},
                       {"mixed", all_.is_mixed || all_.evidence.is_mixed(type_.field_type)}});
    if (IsAmbiguousPath(spec_.key_path) || spec_.key_path == kVariousKeyPaths)
      index.info["key_path"] = spec_.key_path;

    const PackKind outer = spec_.kind.value_or(kind);
    SplitParts::Pack pack = {spec_.field, std::string(Name(outer)), MilvusFileName(outer)};
    pack.bytes = WritePack(std::move(index), std::move(values_), job_.identity, pack.pinned_size);
    return pack;
  }

 private:
  // All but the keys.
  void Gather(PackChunk& chunk) {
    if (spec_.keeps_values)
      values_.push_back({chunk.values.bytes.KeptIn(scratch_), std::move(chunk.values.index)});
    for (size_t next = 0; spec_.kind == PackKind::kNgram && next < chunk.keys.rows.size();)
      grams_.emplace_back(NextGrams(chunk.keys, spec_.grams, next), scratch_);
    PutArray<BoxedRow>(boxes_.out(), chunk.boxes);
    columns_.TakeFrom(chunk.keys);
    all_.keys.single_valued &= chunk.keys.single_valued;
    all_.existing |= chunk.existing;
    all_.string_bytes += chunk.string_bytes;
    all_.are_points &= chunk.are_points;
    all_.evidence.Merge(chunk.evidence);
    all_.is_mixed |= chunk.is_mixed;
    all_.has_arrays |= chunk.has_arrays;
  }

  Field::Arity Arity() const {
    if (spec_.is_path) return spec_.casts_arrays ? Field::kArrays : Field::kScalars;
    if (spec_.takes_json()) return all_.has_arrays ? Field::kAny : Field::kScalars;
    return all_.evidence.arity();
  }

  PackKind InnerKind() const {
    if (spec_.kind && spec_.kind != PackKind::kHybrid) return *spec_.kind;
    if (field_.key_count < kFewestKeysForSort) return PackKind::kBitmap;
    if (all_.keys.single_valued && !(spec_.kind && Arity() != Field::kScalars))
      return PackKind::kSort;
    return spec_.kind || spec_.is_path ? PackKind::kInverted : PackKind::kBitmap;
  }

  StatusOr<WrittenIndex> Write(PackKind kind) {
    if (spec_.is_path && !all_.keys.single_valued &&
        (kind == PackKind::kSort || kind == PackKind::kMarisa || kind == PackKind::kNgram))
      return BadRequest("field ", Quoted(spec_.field), " holds arrays, which a ", Name(kind),
                        " index does not take");
    switch (kind) {
      case PackKind::kBitmap: return WriteBitmap(field_, type_);
      case PackKind::kSort:
        return type_.size == 0 ? WriteStringSort(field_) : WriteNumericSort(field_, type_);
      case PackKind::kMarisa: return WriteTrie(field_);
      case PackKind::kRTree: return WriteRTree(boxes_.Finish(), all_.are_points, scratch_);
      case PackKind::kNgram: return WriteNgram();
      default: return WriteTerms();
    }
  }

  WrittenIndex WriteTerms() {
    tantivy::FieldOptions options = TermOptionsOf(spec_);
    if (spec_.kind == PackKind::kText) options.tokenizer = "milvus_tokenizer";
    if (options.type == FieldType::kDate) {
      options.type = FieldType::kInt;
      field_ = InMicroseconds(std::move(field_));
    }
    WrittenIndex index = WriteInverted(field_, options, all_.keys.single_valued,
                                       columns_.Write(options.name, job_.row_count), job_.identity);
    if (spec_.kind == PackKind::kText) index.meta[kTokenizerMetaKey] = spec_.tokenizer;
    return index;
  }

  StatusOr<WrittenIndex> WriteNgram() {
    tantivy::FieldOptions options = TermOptionsOf(spec_);
    options.tokenizer = "ngram";
    FieldSorter grams(FieldType::kKeyword, job_.row_count, scratch_);
    grams.Add({.present = field_.present});
    for (Stashed<FieldChunk>& chunk : grams_) grams.Add(chunk.Take());
    WrittenIndex index =
        WriteInverted(grams.Finish(), options, /*single_valued=*/false, {}, job_.identity);
    index.meta.update({{kMinGramMetaKey, spec_.grams.fewest}, {kMaxGramMetaKey, spec_.grams.most}});
    std::string mean_size;
    PutU64(mean_size, all_.string_bytes / std::max<uint64_t>(field_.present.size(), 1));
    index.Add(kMeanSizeEntry, std::move(mean_size));
    // A split has its own terms for that.
    if (spec_.is_in_split) return index;
    ASSIGN_OR_RETURN(WrittenIndex sorted, WriteStringSort(field_));
    index.entries.push_back({std::string(kSortedStringsEntry), sorted.entries.front().bytes});
    index.sections.push_back(std::move(sorted.sections.front()));
    return index;
  }

  // Writes nothing, and returns false, if `rows` are all.
  bool AddRowFlags(const RowSet& rows, std::string_view bits, std::string_view others,
                   WrittenIndex& index) const {
    if (rows.size() == job_.row_count) return false;
    if (!others.empty()) index.Add(others, WriteOthers(rows, job_.row_count, scratch_));
    index.Add(bits, WriteBits(rows, DivideRoundingUp(job_.row_count, 8)));
    return true;
  }

  PackJob job_;
  const PackSpec& spec_;
  ValueType type_;
  Scratch& scratch_;
  PackChunk all_;  // Just what sums the chunks up.
  RopeWriter boxes_;
  OwnColumns columns_;
  std::vector<Stashed<FieldChunk>> grams_;
  std::vector<tantivy::StorePart> values_;
  InvertedField field_;
};

}  // namespace

StatusOr<SplitParts::Pack> RunPackJob(PackJob job, Scratch& scratch) {
  return PackBuilder(std::move(job), scratch).Build();
}

}  // namespace packseek
