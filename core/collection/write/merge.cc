#include "collection/write/merge.h"

#include <algorithm>
#include <set>

#include "base/codec/hex.h"
#include "build/schema/split_schema.h"
#include "collection/read/open_fragment.h"
#include "collection/write/field_rules.h"
#include "collection/write/segment_unpacker.h"
#include "index/split/split_reader.h"

namespace packseek {
namespace {

StatusOr<std::shared_ptr<OpenFragment>> OpenSource(Collection& collection, const Fragment& source) {
  return collection.Run(OpenFragment::Open(source, collection.keys()));
}

class SegmentMerger {
 public:
  SegmentMerger(Collection& collection, const std::vector<Fragment>& sources)
      : collection_(collection), scratch_(collection.host().scratch) {
    collection.host()
        .entropy(parts_.identity.size())
        .copy(parts_.identity.data(), parts_.identity.size());
    // Stored documents are about three times as large as their split.
    uint64_t bytes = 0;
    for (const Fragment& source : sources) bytes += source.split.size;
    parts_.store_block_size = StoreBlockSizeFor(3 * bytes);
  }

  Status Add(const OpenFragment& source) {
    SplitSegment& segment = source.segment();
    ASSIGN_OR_RETURN(const std::vector<uint32_t> ids, JoinSchema(segment));
    SegmentUnpacker reader(segment, source.deleted, parts_.row_count);
    for (uint32_t id = kFirstUserFieldId; id < ids.size(); ++id) {
      const SegmentUnpacker::ChunkSink keep = [&](FieldChunk chunk) {
        jobs_[ids[id]].chunks.emplace_back(std::move(chunk), scratch_);
      };
      RETURN_IF_ERROR(collection_.Run(reader.ReadField(id, keep).In(source.name)));
    }
    const std::function<void(tantivy::StorePart)> keep = [&](tantivy::StorePart part) {
      parts_.store.push_back({part.bytes.KeptIn(scratch_), std::move(part.index)});
    };
    RETURN_IF_ERROR(collection_.Run(
        reader.ReadDocuments(ids, parts_.store_block_size, Fingerprint(parts_.identity), keep)
            .In(source.name)));
    parts_.row_count += segment.row_count() - source.deleted.size();
    return scratch_.status();
  }

  StatusOr<Rope> Finish(NewFragment& merged) {
    std::vector<tantivy::FieldOptions> schema;
    for (FieldJob& job : jobs_) {
      job.row_count = parts_.row_count;
      schema.push_back(job.options);
    }
    std::erase_if(jobs_, [](const FieldJob& job) { return job.id < kFirstUserFieldId; });
    ASSIGN_OR_RETURN(std::vector<FieldResult> results,
                     RunFieldJobs(std::move(jobs_), collection_.host().workers, scratch_));
    parts_.record = merged.Describe(SplitFacts::Of(schema, results, parts_.row_count));
    parts_.fields = ArrangeFields(schema, std::move(results), parts_.row_count, scratch_);
    parts_.info["forms"] = forms_;
    NoteSpellings(spellings_, parts_.info);
    KeyPaths(std::move(key_paths_)).Note(schema, parts_.info);
    return WriteSplit(std::move(parts_));
  }

 private:
  // Returns the new id of each of its fields.
  StatusOr<std::vector<uint32_t>> JoinSchema(SplitSegment& segment) {
    const Split& split = segment.split();
    std::vector<uint32_t> ids;
    for (uint32_t id = 0; id < split.meta().fields.size(); ++id) {
      tantivy::FieldOptions options = split.meta().fields[id];
      options.composes = segment.field(id).notes().value_or(FieldNotes()).is_composed;
      const char form = split.IsMixed(id) ? 'm' : static_cast<char>('0' + split.ArityOf(id));
      const auto [entry, is_new] = ids_.try_emplace(options.name, jobs_.size());
      const uint32_t own = ids.emplace_back(entry->second);
      if (is_new) {
        jobs_.push_back({own, options});
        has_values_.push_back(false);
        forms_ += form;
        spellings_.push_back(0);
        key_paths_.push_back(split.key_paths()[id]);
      }
      spellings_[own] |= split.SpellingsOf(id);
      KeyPaths::Merge(split.key_paths()[id], key_paths_[own]);
      if (forms_[own] != form) forms_[own] = form == 'm' || forms_[own] == 'm' ? 'm' : '0';

      // Without values, its type was a guess.
      if (segment.field(id).has_no_terms()) continue;
      const tantivy::FieldOptions& known = jobs_[own].options;
      if (has_values_[own] && (known.type != options.type || known.tokenizer != options.tokenizer))
        return TypeConflict(CollectionField::Of(DescribeField(known)),
                            CollectionField::Of(DescribeField(options)));
      jobs_[own].options = std::move(options);
      has_values_[own] = true;
    }
    return ids;
  }

  Collection& collection_;
  Scratch& scratch_;
  SplitParts parts_;
  std::map<std::string, uint32_t> ids_;
  // By id.
  std::vector<FieldJob> jobs_;
  std::vector<bool> has_values_;
  std::string forms_;
  std::vector<Spellings> spellings_;
  std::vector<std::string> key_paths_;
};

Status FeedDocuments(Collection& collection, const OpenFragment& source, LocalBuild& build) {
  constexpr uint64_t kRowsAtOnce = 8192;
  SplitReader target(source.segment());
  build.StartInput(source.name);
  for (Range rest = {0, target.row_count()}; !rest.empty(); rest = rest.WithoutFirst(kRowsAtOnce)) {
    const RowSet rows = RowSet::Span(rest.begin, rest.First(kRowsAtOnce).end) - source.deleted;
    ASSIGN_OR_RETURN(const auto documents, collection.Run(target.Documents(rows).In(source.name)));
    for (const std::string& document : documents) RETURN_IF_ERROR(build.Read(document + "\n"));
  }
  return build.EndInput();
}

bool HasPacks(const std::vector<CollectionField>& fields) {
  return std::any_of(fields.begin(), fields.end(),
                     [](const CollectionField& field) { return !field.index.empty(); });
}

// An R-tree is the only way to search shapes. The other packs just save time.
StatusOr<std::vector<CollectionField>> WithOnlyNeededPacks(Collection& collection,
                                                           const std::vector<Fragment>& sources,
                                                           std::vector<CollectionField> fields) {
  std::set<std::string> shapes;
  for (const Fragment& source : sources) {
    ASSIGN_OR_RETURN(const FragmentRecord record, ReadFragmentRecord(collection, source.split));
    for (const CollectionField& field : record.fields) {
      if (field.index == "rtree") shapes.insert(field.name);
    }
  }
  for (CollectionField& field : fields) {
    if (!shapes.contains(field.name)) field.index.clear();
  }
  return fields;
}

}  // namespace

StatusOr<LocalBuild> StartFragmentBuild(Collection& collection, BuildOptions options) {
  const CollectionHost& host = collection.host();
  options.identity = ToHex(host.entropy(Identity().size()));
  return LocalBuild::Start(options, host.workers, host.scratch, LocalBuild::Purpose::kFragment);
}

Status RebuildFromDocuments(Collection& collection, const std::vector<Fragment>& sources,
                            const std::vector<CollectionField>& fields, NewFragment& merged) {
  BuildOptions options = {.format = "ndjson", .encoding = "utf-8"};
  RETURN_IF_ERROR(ImposeFields(fields, options));
  ASSIGN_OR_RETURN(LocalBuild build, StartFragmentBuild(collection, options));
  FragmentHints hints;
  for (const Fragment& fragment : sources) {
    ASSIGN_OR_RETURN(const std::shared_ptr<OpenFragment> source, OpenSource(collection, fragment));
    RETURN_IF_ERROR(FeedDocuments(collection, *source, build));
    const Split& split = source->segment().split();
    for (uint32_t id = 0; id < split.meta().fields.size(); ++id)
      hints.spellings[split.meta().fields[id].name] |= split.SpellingsOf(id);
  }
  build.Hint(std::move(hints));
  ASSIGN_OR_RETURN(Built built,
                   build.Finish([&](const SplitFacts& facts) { return merged.Describe(facts); }));
  return merged.Adopt(collection, std::move(built.bytes));
}

Status MergeFragments(Collection& collection, const std::vector<Fragment>& sources,
                      const std::vector<CollectionField>& fields, NewFragment& merged) {
  // A pack is made of whole values, which only the documents have.
  if (HasPacks(fields)) {
    Status rebuilt = RebuildFromDocuments(collection, sources, fields, merged);
    if (!IsRefusal(rebuilt)) return rebuilt;
    // A pack may be unable to hold so many values, or those from before it was declared.
    ASSIGN_OR_RETURN(const auto fewer, WithOnlyNeededPacks(collection, sources, fields));
    if (HasPacks(fewer)) return RebuildFromDocuments(collection, sources, fewer, merged);
  }
  SegmentMerger merger(collection, sources);
  for (const Fragment& fragment : sources) {
    ASSIGN_OR_RETURN(const std::shared_ptr<OpenFragment> source, OpenSource(collection, fragment));
    RETURN_IF_ERROR(merger.Add(*source));
  }
  ASSIGN_OR_RETURN(Rope split, merger.Finish(merged));
  return merged.Adopt(collection, std::move(split));
}

}  // namespace packseek
