#pragma once

#include <memory>
#include <string>
#include <string_view>

#include "build/input/stage.h"

namespace packseek {

// Unpacks gzip and zstd, which it knows by their first bytes, and passes on anything else.
class Decompressor {
 public:
  class Codec {
   public:
    virtual ~Codec() = default;
    // Takes bytes off `in`, and returns how many it put in `out`.
    virtual StatusOr<size_t> Step(std::string_view& in, std::string& out) = 0;

    bool is_at_end = false;  // Of a member or a frame. More may follow.
  };

  static bool IsCompressed(std::string_view start);

  Status Read(std::string_view bytes, const TextSink& sink);
  Status Finish(const TextSink& sink);

 private:
  Status Pass(std::string_view bytes, const TextSink& sink);

  std::string start_;
  bool has_started_ = false;
  std::unique_ptr<Codec> codec_;
  std::string buffer_;
};

}  // namespace packseek
