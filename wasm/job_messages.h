// Lets a build's jobs and their results pass between instances of one module.
#pragma once

#include "build/build_plan.h"
#include "build/input/ndjson.h"
#include "io/spill/message.h"

namespace packseek {

PACKSEEK_MEMBERS(Lines, source, first_line, text, csv_separator, whole_objects, numbers, skipped)
PACKSEEK_MEMBERS(ParseJob, lines, null_markers, trial)
PACKSEEK_MEMBERS(LineTrial, job, given)
PACKSEEK_MEMBERS(ChunkShape, source, row_count, stored_size, input_size, columns, skipped, repairs,
                 open_objects)
PACKSEEK_MEMBERS(ChunkShape::Column, name, evidence, spelling, key_path)
PACKSEEK_MEMBERS(PartJob, first_row, columns, store_block_size, fingerprint, doc_mapping,
                 is_for_split, packs, readings, layout, whole_objects, column_names)
PACKSEEK_MEMBERS(PackSpec, field, root, is_path, kind, type, casts_arrays, tokenizer, grams,
                 keeps_values, is_in_split, key_path)
PACKSEEK_MEMBERS(PackJob, spec, row_count, identity, chunks)
PACKSEEK_MEMBERS(SplitParts::Pack, field, index, entry, bytes, pinned_size)
PACKSEEK_MEMBERS(PartJob::Column, id, options)
PACKSEEK_MEMBERS(PartResult, chunks, store, packs)
PACKSEEK_MEMBERS(FieldJob, id, options, row_count, chunks, lists_keys, pack, layout)
PACKSEEK_MEMBERS(FieldResult, id, written, presence, keys, min_key, max_key, pack)
PACKSEEK_MEMBERS(SplitParts::Column, name, type, written)
PACKSEEK_MEMBERS(SplitParts::Field, options, notes, sections, columns, json_paths)
PACKSEEK_MEMBERS(tantivy::FieldOptions, name, type, indexed, stored, has_column, has_norms, record,
                 tokenizer, normalizer, expands_dots, date_unit, composes)
PACKSEEK_MEMBERS(tantivy::FieldSections, terms, postings, positions, norms, term_index,
                 posting_norms)
PACKSEEK_MEMBERS(tantivy::SstableIndex, separators, offsets, ordinals, bytes_offset)
PACKSEEK_MEMBERS(tantivy::WrittenColumn, bytes, headers)

// The other members are only for reading.
template <typename Archive>
void VisitMembers(tantivy::TermIndex& index, Archive& archive) {
  archive(index.blocks, index.docs, index.postings);
}

}  // namespace packseek
