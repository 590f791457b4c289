#include "format/tantivy/posting_cursor.h"

namespace packseek::tantivy {

bool PostingCursor::SkipBlocks(uint32_t row) {
  while (block().end_row <= row || !blocks_.ok()) {
    if (blocks_.Next()) continue;
    if (!blocks_.ok()) damage_->Update(list_.Unreadable());
    return false;
  }
  end_row_ = block().end_row;
  has_rows_ = has_frequencies_ = false;
  at_ = counted_ = 0;
  position_ = block().first_position;
  return true;
}

void PostingCursor::DecodeRows() {
  const std::optional<std::string_view> rest = block().DecodeRows(
      bytes_.view().substr(block().bytes.begin - list_.bytes.begin, block().bytes.size()), rows_);
  if (!rest) damage_->Update(list_.Unreadable());
  std::fill(rows_.begin() + (rest ? block().count : 0), rows_.end(), RowSet::kNoRow);
  packed_frequencies_ = rest.value_or("");
  has_rows_ = true;
}

void PostingCursor::DecodeFrequencies() {
  if (!block().DecodeFrequencies(packed_frequencies_, frequencies_))
    damage_->Update(list_.Unreadable());
  has_frequencies_ = true;
}

}  // namespace packseek::tantivy
