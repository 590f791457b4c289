// The stored form of a collection's structs: a table of their distinct strings, and then their
// members in order, as LEB128 numbers. So PACKSEEK_MEMBERS here spells out a format: changing such
// a list takes a new version (collection/model/seal.cc).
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

namespace packseek {

class RecordWriter {
 public:
  template <typename... Values>
  void operator()(Values&... values) {
    (Write(values), ...);
  }

  std::string Finish() const {
    std::string out;
    PutLeb(out, numbers_.size());
    return out + table_ + body_;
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

  void WriteString(const std::string& text) {
    const auto [entry, is_new] = numbers_.try_emplace(text, numbers_.size());
    if (is_new) PutLebString(table_, text);
    PutLeb(body_, entry->second);
  }

  std::map<std::string, uint64_t> numbers_;
  std::string table_;
  std::string body_;
};

// Its bytes are untrusted.
class RecordReader {
 public:
  explicit RecordReader(std::string_view bytes) : in_(bytes) {
    for (size_t count = Count(sizeof(std::string_view)); count > 0; --count)
      strings_.push_back(in_.LebString());
  }

  template <typename... Values>
  void operator()(Values&... values) {
    (Read(values), ...);
  }

  bool has_read_all() const { return in_.ok() && in_.empty(); }

 private:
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
  void Read(std::string& text) {
    const uint64_t number = in_.Leb();
    in_.Require(number < strings_.size() && Afford(strings_[number].size()));
    if (in_.ok()) text = strings_[number];
  }
  void Read(Ulid& id) {
    Read(id.text);
    in_.Require(id.empty() || Ulid::IsValid(id.text));
  }

  size_t Count(size_t item_size) {
    const size_t count = in_.Count(in_.Leb());
    in_.Require(Afford(uint64_t{count} * item_size));
    return in_.ok() ? count : 0;
  }

  // A few bytes can name a long string many times over.
  bool Afford(uint64_t bytes) { return (spent_ += bytes) <= 128 << 20; }

  Decoder in_;
  std::vector<std::string_view> strings_;
  uint64_t spent_ = 0;
};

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
  if (!reader.has_read_all()) return Damaged("it cannot be read");
  return value;
}

}  // namespace packseek
