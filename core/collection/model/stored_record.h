// The stored form of a collection's structs, in which each member has a tag so that members can be
// added. docs/collection-format.md specifies the bytes, and how to add a member safely.
//
// A struct lists its members in an overload of VisitTags, by ascending tags that are never reused:
//
//   template <typename Visitor>
//   void VisitTags(Thing& thing, Visitor& visit) {
//     visit(1, thing.name);
//     visit(Skippable(2), thing.hint);
//   }
//
// A member that is zero or empty is left out, and one that is absent is read as zero or empty,
// whatever its initialiser says.
#pragma once

#include <cassert>
#include <cstdint>
#include <map>
#include <optional>
#include <string>
#include <type_traits>
#include <utility>
#include <vector>

#include "collection/model/record.h"

namespace packseek {

// A member's number in its struct. A program that does not know the number refuses the record,
// unless the tag is skippable.
struct MemberTag {
  // What precedes a member is its number, shifted past these two bits.
  static constexpr uint64_t kSizedBit = 1;
  static constexpr uint64_t kSkippableBit = 2;
  static constexpr int kShift = 2;

  // NOLINTNEXTLINE(google-explicit-constructor): the safe kind of tag is the plain number.
  constexpr MemberTag(uint32_t value) : number(value) {}

  uint32_t number;
  bool is_skippable = false;
};

// For a member without which an older program still gives right answers. Such a program also drops
// it when it rewrites the record, unless Manifest::writer_level keeps it from writing.
constexpr MemberTag Skippable(uint32_t number) {
  MemberTag tag = number;
  tag.is_skippable = true;
  return tag;
}

// Whether a value is stored as a size and that many bytes. Any other is one LEB128 number.
template <typename T>
inline constexpr bool kIsSizedValue =
    !std::is_integral_v<T> && !std::is_same_v<T, std::string> && !std::is_same_v<T, Ulid>;

// Receipts and heads in etcd have no seal to tell their format, so a tagged record begins with
// this. Format 1 never spells its count of strings so, and its readers take it for none, and fail.
inline constexpr std::string_view kTaggedRecordMark("\x80\x00", 2);

// Writes one value as a tagged record, but for the mark.
class TaggedWriter : public RecordOutput {
 public:
  template <typename T>
  void operator()(MemberTag tag, T& member) {
    assert(tag.number > last_tag_);
    last_tag_ = tag.number;
    if (IsBlank(member)) return;
    const size_t start = body_.size();
    PutLeb(body_, uint64_t{tag.number} << MemberTag::kShift |
                      (tag.is_skippable ? MemberTag::kSkippableBit : 0) |
                      (kIsSizedValue<T> ? MemberTag::kSizedBit : 0));
    const size_t value_start = body_.size();
    Write(member);
    const bool is_empty = kIsSizedValue<T> && body_[value_start] == 0;
    if (is_empty) body_.resize(start);
  }

  template <typename T>
  void Write(T& value) {
    if constexpr (std::is_integral_v<T>) {
      PutLeb(body_, value);
    } else {
      const size_t start = body_.size();
      WriteContent(value);
      std::string size;
      PutLeb(size, body_.size() - start);
      body_.insert(start, size);
    }
  }
  void Write(std::string& text) { WriteString(text); }
  void Write(Ulid& id) { WriteString(id.text); }

 private:
  // Whether a sized value is empty shows only once it is written.
  template <typename T>
  static bool IsBlank(const T& value) {
    if constexpr (kIsSizedValue<T>) {
      return false;
    } else {
      return value == T();
    }
  }

  template <typename T>
  void WriteContent(T& members) {
    const uint32_t outer_tag = std::exchange(last_tag_, 0);
    VisitTags(members, *this);
    last_tag_ = outer_tag;
  }
  template <typename T>
  void WriteContent(std::vector<T>& items) {
    for (T& item : items) Write(item);
  }
  template <typename T>
  void WriteContent(std::map<std::string, T>& items) {
    for (auto& [key, item] : items) {
      WriteString(key);
      Write(item);
    }
  }
  template <typename T>
  void WriteContent(std::optional<T>& value) {
    if (value) Write(*value);
  }

  uint32_t last_tag_ = 0;  // In the struct that is being written.
};

// Reads what a TaggedWriter wrote, in one pass over the stored and the known tags together. It
// never enters an unknown member, so the types bound its depth. The value counts for nothing unless
// Finish() then succeeds.
class TaggedReader : public RecordInput {
 public:
  using RecordInput::RecordInput;

  template <typename T>
  void operator()(MemberTag tag, T& member) {
    if (FindMember(tag.number, kIsSizedValue<T>)) {
      Read(member);
    } else if constexpr (kIsSizedValue<T>) {
      ReadContent(member, /*size=*/0);
    } else {
      member = T();
    }
  }

  using RecordInput::Read;
  template <typename T>
  void Read(T& value) {
    if constexpr (std::is_integral_v<T>) {
      value = static_cast<T>(in_.Leb());
    } else {
      ReadContent(value, in_.Leb());
    }
  }

  // Fails as unsupported, and not as damaged, at an unknown tag that is not skippable: `repair`
  // must not take a newer program's object for a lost one.
  Status Finish() const;

 private:
  // The sized value that is being read.
  struct Frame {
    size_t bytes_after = 0;  // In the whole record.
    uint64_t last_tag = 0;
  };

  template <typename T>
  void ReadContent(T& value, uint64_t size) {
    const Frame outer = Enter(size);
    ReadParts(value);
    in_.Require(in_.rest().size() == frame_.bytes_after);
    frame_ = outer;
  }

  template <typename T>
  void ReadParts(T& members) {
    VisitTags(members, *this);
    FindMember(UINT64_MAX, /*is_sized=*/false);
  }
  template <typename T>
  void ReadParts(std::vector<T>& items) {
    items.clear();
    items.resize(CountItems(kIsSizedValue<T>, sizeof(T)));
    for (T& item : items) Read(item);
  }
  template <typename T>
  void ReadParts(std::map<std::string, T>& items) {
    items.clear();
    while (HasMore() && Afford(sizeof(T) + sizeof(std::string))) {
      std::string key;
      Read(key);
      Read(items.try_emplace(items.end(), std::move(key))->second);
    }
  }
  template <typename T>
  void ReadParts(std::optional<T>& value) {
    value.reset();
    if (HasMore()) Read(value.emplace());
  }

  bool HasMore() const { return in_.rest().size() > frame_.bytes_after; }
  // Starts a frame of the next `size` bytes, and returns the frame around it.
  Frame Enter(uint64_t size);
  // Passes over the members with lower tags, which are unknown. True if the value of `tag` is next.
  bool FindMember(uint64_t tag, bool is_sized);
  // Counts the rest of the frame without taking it, and affords `item_size` for each item.
  size_t CountItems(bool are_sized, size_t item_size);

  Frame frame_;
  uint64_t refused_tag_ = 0;
};

template <typename T>
std::string EncodeStored(T value) {
  TaggedWriter writer;
  writer.Write(value);
  return std::string(kTaggedRecordMark) + writer.Finish();
}

// Takes either format. Members that format 1 lacks keep their initialisers, which must be zero.
template <typename T>
StatusOr<T> DecodeStored(std::string_view bytes) {
  if (!bytes.starts_with(kTaggedRecordMark)) return DecodeRecord<T>(bytes);
  TaggedReader reader(bytes.substr(kTaggedRecordMark.size()));
  T value{};
  reader.Read(value);
  RETURN_IF_ERROR(reader.Finish());
  return value;
}

}  // namespace packseek
