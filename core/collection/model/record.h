// Records whose members are known by position: a table of distinct strings, and then the members in
// order, as LEB128 numbers. Collection format 1 was stored so, and the servers of a cluster
// exchange such records. What is stored today is tagged (collection/model/stored_record.h).
#pragma once

#include <cstdint>
#include <map>
#include <optional>
#include <string>
#include <type_traits>
#include <vector>

#include "base/codec/coding.h"
#include "collection/model/ulid.h"
#include "io/spill/message.h"

// The members that a struct had in collection format 1, each as `it.name`. Such a list never
// changes. It names its members, unlike PACKSEEK_MEMBERS, so that the struct can gain others.
#define PACKSEEK_FORMAT_1(Type, ...)              \
  template <typename Archive>                     \
  void VisitMembers(Type& it, Archive& archive) { \
    archive(__VA_ARGS__);                         \
  }

namespace packseek {

// A record that is being written: its distinct strings, and a body that refers to them by number.
class RecordOutput {
 public:
  std::string Finish() const {
    std::string out;
    PutLeb(out, numbers_.size());
    return out + table_ + body_;
  }

 protected:
  void WriteString(const std::string& text) {
    const auto [entry, is_new] = numbers_.try_emplace(text, numbers_.size());
    if (is_new) PutLebString(table_, text);
    PutLeb(body_, entry->second);
  }

  std::string body_;

 private:
  std::map<std::string, uint64_t> numbers_;
  std::string table_;
};

// A record that is being read. Its bytes are untrusted, and must outlive this. A few bytes can name
// a long string many times over, so all that a record decodes to is counted against a limit.
class RecordInput {
 public:
  explicit RecordInput(std::string_view bytes) : in_(bytes) {
    for (size_t count = Count(sizeof(std::string_view)); count > 0; --count)
      strings_.push_back(in_.LebString());
  }

  Status Finish() const {
    return in_.ok() && in_.empty() ? OkStatus() : Damaged("it cannot be read");
  }

 protected:
  void Read(std::string& text) {
    const uint64_t number = in_.Leb();
    in_.Require(number < strings_.size() && Afford(strings_[number].size()));
    if (in_.ok()) text = strings_[number];
  }
  void Read(Ulid& id) {
    Read(id.text);
    in_.Require(id.empty() || Ulid::IsValid(id.text));
  }

  // Reads a count of items that will each take `item_size` bytes of memory. 0 after a fault.
  size_t Count(size_t item_size) {
    const size_t count = in_.Count(in_.Leb());
    return Afford(uint64_t{count} * item_size) ? count : 0;
  }

  // Counts `bytes` of memory against the limit. False after any fault.
  bool Afford(uint64_t bytes) {
    constexpr uint64_t kMostDecodedBytes = 128 << 20;
    in_.Require((spent_ += bytes) <= kMostDecodedBytes);
    return in_.ok();
  }

  Decoder in_;

 private:
  std::vector<std::string_view> strings_;
  uint64_t spent_ = 0;
};

// Writes values by position. A struct lists its members in an overload of VisitMembers.
class RecordWriter : public RecordOutput {
 public:
  template <typename... Values>
  void operator()(Values&... values) {
    (Write(values), ...);
  }

 private:
  template <typename T>
  void Write(T& value) {
    if constexpr (std::is_integral_v<T>) {
      PutLeb(body_, value);
    } else {
      VisitMembers(value, *this);
    }
  }
  template <typename T>
  void Write(std::vector<T>& items) {
    PutLeb(body_, items.size());
    for (T& item : items) Write(item);
  }
  template <typename T>
  void Write(std::map<std::string, T>& items) {
    PutLeb(body_, items.size());
    for (auto& [key, item] : items) {
      WriteString(key);
      Write(item);
    }
  }
  template <typename T>
  void Write(std::optional<T>& value) {
    PutLeb(body_, value ? 1 : 0);
    if (value) Write(*value);
  }
  void Write(std::string& text) { WriteString(text); }
  void Write(Ulid& id) { WriteString(id.text); }
};

// Reads what a RecordWriter wrote. The values count for nothing unless Finish() then succeeds.
class RecordReader : public RecordInput {
 public:
  using RecordInput::RecordInput;

  template <typename... Values>
  void operator()(Values&... values) {
    (Read(values), ...);
  }

  // For a VisitMembers that checks what it has read. Unless `holds`, Finish() will fail.
  void Require(bool holds) { in_.Require(holds); }

 private:
  using RecordInput::Read;

  template <typename T>
  void Read(T& value) {
    if constexpr (std::is_integral_v<T>) {
      value = static_cast<T>(in_.Leb());
    } else {
      VisitMembers(value, *this);
    }
  }
  template <typename T>
  void Read(std::vector<T>& items) {
    items.resize(Count(sizeof(T)));
    for (T& item : items) Read(item);
  }
  template <typename T>
  void Read(std::map<std::string, T>& items) {
    for (size_t count = Count(sizeof(T) + sizeof(std::string)); count > 0; --count) {
      std::string key;
      Read(key);
      Read(items[key]);
    }
  }
  template <typename T>
  void Read(std::optional<T>& value) {
    if (in_.Leb() != 0) Read(value.emplace());
  }
};

// Of a stored struct, these two carry only the members that it had in format 1.
template <typename T>
std::string EncodeRecord(T value) {
  RecordWriter writer;
  writer(value);
  return writer.Finish();
}

template <typename T>
StatusOr<T> DecodeRecord(std::string_view bytes) {
  RecordReader reader(bytes);
  T value{};
  reader(value);
  RETURN_IF_ERROR(reader.Finish());
  return value;
}

}  // namespace packseek
