#pragma once

#include <cstdint>

#include "format/tantivy/meta.h"
#include "format/tantivy/term_dictionary.h"
#include "types/inverted_field.h"

namespace packseek::tantivy {

// One field's sections of the .term, .idx, .pos and .fieldnorm files.
struct FieldSections {
  Rope terms;
  Rope postings;
  Rope positions;
  Rope norms;

  // Not Tantivy's: the dictionary's totals, and the norm of each posting in the order of the lists.
  TermIndex term_index;
  Rope posting_norms;
};

struct TermSizes {
  uint32_t docs;
  uint32_t postings;
  uint32_t positions;
};

// `sizes`, here and below, is an array with the TermSizes of each term.
FieldSections WriteField(const InvertedField& field, const FieldOptions& options,
                         Rope* sizes = nullptr);

// Fills in only `terms` and `term_index`.
void WriteDictionary(const KeyScan& keys, const Rope& sizes, Scratch& scratch, FieldSections& out);

// The section that a Tantivy without the `quickwit` feature has in place of `terms`.
Rope WriteFstDictionary(const KeyScan& keys, const Rope& sizes, Scratch& scratch);

}  // namespace packseek::tantivy
