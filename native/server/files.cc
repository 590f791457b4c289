#include "server/files.h"

#include <filesystem>

#include "server/errors.h"
#include "storage/location.h"
#include "storage/source.h"
#include "types/number.h"

namespace packseek::server {
namespace {

constexpr uint64_t kBytesPerRead = 1 << 20;

// "bytes=FIRST-LAST", where either may be left out.
struct RangeHeader {
  // A header of any other form is ignored, as HTTP allows.
  static std::optional<RangeHeader> Parse(std::string_view text) {
    constexpr std::string_view kUnit = "bytes=";
    const size_t dash = text.find('-');
    if (!text.starts_with(kUnit) || dash == std::string_view::npos) return std::nullopt;
    const std::string_view before = text.substr(kUnit.size(), dash - kUnit.size());
    const std::string_view after = text.substr(dash + 1);
    const RangeHeader range = {ParseInteger<uint64_t>(before), ParseInteger<uint64_t>(after)};
    const bool is_valid = (range.first || before.empty()) && (range.last || after.empty()) &&
                          (range.first || range.last) &&
                          range.first.value_or(0) <= range.last.value_or(UINT64_MAX);
    return is_valid ? std::optional(range) : std::nullopt;
  }

  Range In(uint64_t size) const {
    if (!first) return Range{0, size}.Last(last.value_or(0));
    return {std::min(*first, size), last && *last < size ? *last + 1 : size};
  }

  std::optional<uint64_t> first;
  std::optional<uint64_t> last;
};

std::string ContentType(const std::string& location) {
  const std::map<std::string, std::string> types = {{".html", "text/html; charset=utf-8"},
                                                    {".css", "text/css"},
                                                    {".js", "text/javascript"},
                                                    {".wasm", "application/wasm"}};
  const auto type = types.find(std::filesystem::path(location).extension());
  return type == types.end() ? "application/octet-stream" : type->second;
}

StatusOr<std::string> ReadPiece(Source& source, Range range) {
  Request request = {range.First(kBytesPerRead)};
  RETURN_IF_ERROR(source.Read({&request, 1}));
  return std::move(request.bytes);
}

}  // namespace

StatusOr<Answer> ServeFile(const Incoming& request, const std::string& location,
                           const AccessOptions& access, const std::string& cache_control) {
  constexpr uint64_t kBeyondAnyFile = uint64_t{1} << 60;
  std::optional<RangeHeader> asked = RangeHeader::Parse(request.Header("range"));
  // One read tells the size and, as a rule, has all that is asked for.
  Request first = {asked && asked->first ? asked->In(kBeyondAnyFile).First(kBytesPerRead)
                                         : Range{0, 1}};
  StatusOr<std::shared_ptr<Source>> source = Source::Open(location, access);
  const Status read = source.ok() ? (*source)->Read({&first, 1}) : source.status();
  if (absl::IsNotFound(read) || (!IsRemote(location) && LookOf(location) == LooksLike::kCollection))
    return Refusal(Refused::kNotFound, "there is no such file");
  RETURN_IF_ERROR(read);

  const std::string etag = (*source)->about().version;
  if (request.headers.contains("if-range") && request.Header("if-range") != etag) asked.reset();
  const uint64_t size = first.file_size.value_or(0);
  const Range range = asked ? asked->In(size) : Range{0, size};
  if (asked && range.empty()) {
    Answer refusal =
        Answer::Failure(Refusal(Refused::kBadRange, Cat("the file has ", size, " bytes")));
    refusal.headers["content-range"] = Cat("bytes */", size);
    return refusal;
  }

  Answer answer = {"",
                   asked ? 206 : 200,
                   {{"content-type", ContentType(location)},
                    {"accept-ranges", "bytes"},
                    {"cache-control", cache_control}}};
  if (!etag.empty()) answer.headers["etag"] = etag;
  if (!etag.empty() && request.Header("if-none-match") == etag)
    return Answer{"", 304, answer.headers};
  if (asked)
    answer.headers["content-range"] = Cat("bytes ", range.begin, "-", range.end - 1, "/", size);
  if (first.range.begin == range.begin && first.bytes.size() == range.size()) {
    answer.body = std::move(first.bytes);
    return answer;
  }
  answer.stream_size = range.size();
  answer.stream = [source = *source, range](uint64_t offset) {
    return ReadPiece(*source, range.WithoutFirst(offset));
  };
  return answer;
}

}  // namespace packseek::server
