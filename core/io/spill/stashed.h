#pragma once

#include <memory>
#include <string>
#include <type_traits>
#include <utility>
#include <vector>

#include "io/spill/message.h"
#include "io/spill/scratch.h"

namespace packseek {

// Adds up about how much memory the members of a struct own.
class Footprint {
 public:
  template <typename... Values>
  void operator()(Values&... values) {
    (Add(values), ...);
  }

  uint64_t bytes = 0;

 private:
  template <typename T>
  void Add(T& value) {
    if constexpr (!std::is_trivially_copyable_v<T>) VisitMembers(value, *this);
  }
  template <typename T>
  void Add(std::vector<T>& items) {
    bytes += items.capacity() * sizeof(T);
    if constexpr (!std::is_trivially_copyable_v<T>) {
      for (T& item : items) Add(item);
    }
  }
  void Add(std::string& text) { bytes += text.capacity(); }
  void Add(Rope& rope) { bytes += rope.size(); }
  void Add(RowSet& rows) { bytes += 2 * rows.size(); }
  void Add(StringList& strings) { bytes += strings.footprint(); }
};

// A struct that is put aside: as it is while the budget has room, and otherwise spilled.
template <typename T>
class Stashed {
 public:
  explicit Stashed(T value = {}, Scratch& scratch = Scratch::Unbounded()) {
    Footprint footprint;
    footprint(value);
    footprint_ = sizeof value + footprint.bytes;
    lease_ = scratch.Lease(footprint_);
    if (lease_) {
      value_ = std::make_shared<T>(std::move(value));
    } else {
      spilled_ = scratch.Spill(EncodeMessage(true, std::move(value)));
    }
  }

  uint64_t footprint() const { return footprint_; }

  std::shared_ptr<const T> Load() const {
    return value_ ? value_ : std::make_shared<T>(ReadSpilled());
  }

  // Frees its room. It must have no copies.
  T Take() {
    T value = value_ ? std::move(*value_) : ReadSpilled();
    value_ = nullptr;
    lease_ = nullptr;
    spilled_ = nullptr;
    return value;
  }

 private:
  T ReadSpilled() const {
    std::string buffer;
    Decoder in(spilled_->Read({0, spilled_->size()}, buffer));
    const bool is_intact = DecodeMessage<bool>(in);
    return is_intact ? DecodeMessage<T>(in) : T();
  }

  uint64_t footprint_ = 0;
  std::shared_ptr<T> value_;
  std::shared_ptr<void> lease_;
  std::shared_ptr<const Blob> spilled_;
};

template <typename T>
void VisitMembers(Stashed<T>& stashed, MessageWriter& writer) {
  T value = stashed.Take();
  writer(value);
}

template <typename T>
void VisitMembers(Stashed<T>& stashed, MessageReader& reader) {
  T value;
  reader(value);
  stashed = Stashed<T>(std::move(value));
}

}  // namespace packseek
