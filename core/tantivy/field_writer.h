#pragma once

#include <cstdint>
#include <span>
#include <string>

#include "schema/inverted_field.h"
#include "tantivy/meta.h"
#include "tantivy/term_dictionary.h"

namespace packseek::tantivy {

// One field's sections of the .term, .idx, .pos and .fieldnorm files.
struct FieldSections {
  std::string terms;

  std::string postings;
  std::string positions;
  std::string norms;

  // Not Tantivy's: the dictionary's totals, and the norm of each posting in the order of the lists.
  TermIndex term_index;
  std::string posting_norms;
};

struct TermSizes {
  uint32_t docs;
  uint32_t postings;
  uint32_t positions;
};

// `sizes`, if given, takes those of each term.
FieldSections WriteField(const InvertedField& field, const FieldOptions& options,
                         std::vector<TermSizes>* sizes = nullptr);

// Fills in only `terms` and `term_index`.
void WriteDictionary(const StringList& keys, std::span<const TermSizes> sizes, FieldSections& out);

// The section that a Tantivy without the `quickwit` feature has in place of `terms`.
std::string WriteFstDictionary(const StringList& keys, std::span<const TermSizes> sizes);

}  // namespace packseek::tantivy
