// Structs as bytes, to spill them or to pass them between instances of one module. The bytes never
// outlive a build, so they have no version, and they are trusted.
#pragma once

#include <algorithm>
#include <optional>
#include <string>
#include <type_traits>
#include <vector>

#include "base/codec/coding.h"
#include "base/codec/row_set.h"
#include "base/string_list.h"
#include "io/spill/rope.h"

// Lets a struct be part of a message. Binding by position makes it an error to leave a member out.
#define PACKSEEK_MEMBERS(Type, ...)                  \
  template <typename Archive>                        \
  void VisitMembers(Type& whole, Archive& archive) { \
    auto& [__VA_ARGS__] = whole;                     \
    archive(__VA_ARGS__);                            \
  }

namespace packseek {

// Most of a build's data is arrays of numbers that lie close together. They are written as the
// least and the differences from it, in 1, 2, 4 or 8 bytes.
template <typename T>
inline constexpr bool kIsNarrowed = std::is_same_v<T, uint32_t> || std::is_same_v<T, uint64_t>;

template <typename Visitor>
void WithNarrowestType(uint64_t largest, Visitor visit) {
  if (largest <= UINT8_MAX) return visit(uint8_t{});
  if (largest <= UINT16_MAX) return visit(uint16_t{});
  return largest <= UINT32_MAX ? visit(uint32_t{}) : visit(uint64_t{});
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
    if constexpr (kIsNarrowed<T>) {
      WriteNarrowed<T>(items);
    } else if constexpr (std::is_trivially_copyable_v<T>) {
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

  template <typename T>
  void WriteNarrowed(std::span<const T> numbers) {
    if (numbers.empty()) return;
    T least = numbers[0];
    T most = least;
    for (const T number : numbers) {
      least = std::min(least, number);
      most = std::max(most, number);
    }
    PutLeb(bytes, least);
    PutLeb(bytes, most - least);
    WithNarrowestType(most - least, [&](auto narrow) {
      bytes.resize(bytes.size() + numbers.size() * sizeof narrow);
      char* out = bytes.data() + bytes.size() - numbers.size() * sizeof narrow;
      const T base = least;
      for (const T number : numbers) {
        narrow = number - base;
        std::memcpy(out, &narrow, sizeof narrow);
        out += sizeof narrow;
      }
    });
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
      in_.Take(sizeof value).copy(reinterpret_cast<char*>(&value), sizeof value);
    } else {
      VisitMembers(value, *this);
    }
  }
  template <typename T>
  void Read(std::vector<T>& items) {
    items.resize(in_.Leb());
    if constexpr (kIsNarrowed<T>) {
      ReadNarrowed<T>(items);
    } else if constexpr (std::is_trivially_copyable_v<T>) {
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

  template <typename T>
  void ReadNarrowed(std::span<T> numbers) {
    if (numbers.empty()) return;
    const T least = in_.Leb();
    WithNarrowestType(in_.Leb(), [&in = in_, numbers, least](auto narrow) {
      const char* bytes = in.Take(numbers.size() * sizeof narrow).data();
      for (size_t i = 0; i < numbers.size(); ++i)
        numbers[i] = least + Load<decltype(narrow)>(bytes + i * sizeof narrow);
    });
  }

  Decoder& in_;
};

template <typename... Values>
std::string EncodeMessage(Values... values) {
  MessageWriter writer;
  writer(values...);
  return std::move(writer.bytes);
}

template <typename T>
T DecodeMessage(Decoder& in) {
  T value{};
  MessageReader{in}(value);
  return value;
}

}  // namespace packseek
