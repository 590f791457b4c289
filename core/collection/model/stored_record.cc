#include "collection/model/stored_record.h"

namespace packseek {
namespace {

void SkipStoredValue(Decoder& in, bool is_sized) {
  const uint64_t number = in.Leb();
  if (is_sized) in.Take(number);
}

}  // namespace

Status TaggedReader::Finish() const {
  if (refused_tag_ == 0) return RecordInput::Finish();
  return Unsupported("a newer packseek's record, with a member of tag ", refused_tag_, ",");
}

TaggedReader::Frame TaggedReader::Enter(uint64_t size) {
  const size_t left = in_.rest().size();
  in_.Require(left >= frame_.bytes_after && size <= left - frame_.bytes_after);
  return std::exchange(frame_, {in_.ok() ? left - static_cast<size_t>(size) : 0});
}

bool TaggedReader::FindMember(uint64_t tag, bool is_sized) {
  while (HasMore()) {
    Decoder ahead = in_;
    const uint64_t head = ahead.Leb();
    const uint64_t stored_tag = head >> MemberTag::kShift;
    if (stored_tag > tag) return false;
    in_ = ahead;
    in_.Require(stored_tag > std::exchange(frame_.last_tag, stored_tag));
    const bool has_size = (head & MemberTag::kSizedBit) != 0;
    if (stored_tag == tag) {
      in_.Require(has_size == is_sized);
      return in_.ok();
    }
    if (in_.ok() && (head & MemberTag::kSkippableBit) == 0) refused_tag_ = stored_tag;
    in_.Require(refused_tag_ == 0);
    SkipStoredValue(in_, has_size);
  }
  return false;
}

size_t TaggedReader::CountItems(bool are_sized, size_t item_size) {
  size_t count = 0;
  for (Decoder ahead = in_; ahead.rest().size() > frame_.bytes_after; ++count)
    SkipStoredValue(ahead, are_sized);
  return Afford(uint64_t{count} * item_size) ? count : 0;
}

}  // namespace packseek
