#include "library/text_file.h"

#include <algorithm>

#include "build/input/text_decoder.h"
#include "os/descriptor.h"

namespace packseek {

StatusOr<std::string> ReadTextFile(const std::string& path) {
  ASSIGN_OR_RETURN(const std::string bytes, ReadWholeFile(path));
  std::string text;
  const TextSink append = [&](std::string_view more) {
    text += more;
    return OkStatus();
  };
  const Encoding unmarked = {"utf-8"};
  const CodePage no_page;
  TextDecoder decoder(unmarked, no_page, /*skips_bad=*/false);
  Status status = decoder.Read(bytes, append);
  if (status.ok()) status = decoder.Finish(append);
  if (!status.ok()) return BadRequest(path, status.message());
  return text;
}

size_t LineAt(std::string_view text, size_t offset) {
  const std::string_view before = text.substr(0, offset);
  return 1 + std::count(before.begin(), before.end(), '\n');
}

}  // namespace packseek
