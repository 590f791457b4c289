#include "build/input/input_reader.h"

#include <algorithm>
#include <initializer_list>
#include <utility>

#include <absl/strings/ascii.h>

#include "base/json.h"

namespace packseek {
namespace {

constexpr std::string_view kSpaces = " \t\r\n";

Status CheckOneOf(std::string_view option, std::string_view value,
                  std::initializer_list<std::string_view> known) {
  if (value.empty() || std::find(known.begin(), known.end(), value) != known.end())
    return OkStatus();
  std::string list;
  for (const std::string_view name : known)
    list += Cat(list.empty() ? "" : name == *(known.end() - 1) ? " or " : ", ", name);
  return BadRequest("the ", option, " ", Quoted(value), " is not supported; use ", list);
}

// Whether it starts with an array, or with an object that goes on after its first line, or has an
// old Mac's line ends.
bool SpansLines(std::string_view text) {
  if (text.starts_with('[') || text.starts_with('\x1E')) return true;
  if (!text.starts_with('{')) return false;
  if (text.find('\n') == std::string_view::npos) return text.find("}\r{") != std::string_view::npos;
  const std::string_view line = text.substr(0, text.find('\n'));
  return std::string_view("{[,:").find(line[line.find_last_not_of(kSpaces)]) !=
         std::string_view::npos;
}

}  // namespace

std::string_view FormatOfName(std::string_view name) {
  std::string lowered(name);
  absl::AsciiStrToLower(&lowered);
  for (const std::string_view packing : {".gz", ".zst", ".zstd"}) {
    if (lowered.ends_with(packing)) lowered.resize(lowered.size() - packing.size());
  }
  if (lowered.ends_with(".csv") || lowered.ends_with(".tsv")) return "csv";
  if (lowered.ends_with(".ndjson") || lowered.ends_with(".jsonl")) return "ndjson";
  if (lowered.ends_with(".geojson") || lowered.ends_with(".geojsonl")) return "geojson";
  return lowered.ends_with(".json") ? "json" : "";
}

Status CheckInputOptions(const BuildOptions& options) {
  RETURN_IF_ERROR(CheckOneOf("format", options.format, {"ndjson", "json", "geojson", "csv"}));
  RETURN_IF_ERROR(CheckOneOf("encoding", options.encoding, {"utf-8", "windows-1252"}));
  RETURN_IF_ERROR(CheckOneOf("decimal mark", options.decimal, {"point", "comma"}));
  return CheckOneOf("order of dates", options.dates, {"dmy", "mdy", "ymd"});
}

InputReader::InputReader(std::string_view name, const BuildOptions& options)
    : format_(options.format),
      named_format_(FormatOfName(name)),
      header_line_(options.header_line),
      decoder_(options.encoding) {}

Status InputReader::Read(std::string_view bytes, RowSink& sink) {
  const TextSink read = [&](std::string_view text) { return ReadText(text, sink); };
  return decompressor_.Read(bytes,
                            [&](std::string_view plain) { return decoder_.Read(plain, read); });
}

Status InputReader::Finish(RowSink& sink) {
  const TextSink read = [&](std::string_view text) { return ReadText(text, sink); };
  RETURN_IF_ERROR(
      decompressor_.Finish([&](std::string_view plain) { return decoder_.Read(plain, read); }));
  RETURN_IF_ERROR(decoder_.Finish(read));
  if (decoder_.has_guessed_code_page()) sink.Note("it is not UTF-8, and was read as Windows-1252");
  if (!has_started_) RETURN_IF_ERROR(Start(sink));
  if (csv_) return csv_->Finish(sink);
  return json_ ? json_->Finish(sink) : OkStatus();
}

Status InputReader::ReadText(std::string_view text, RowSink& sink) {
  if (!has_started_) {
    sample_ += text;
    return sample_.size() < kSampleSize ? OkStatus() : Start(sink);
  }
  if (csv_) return csv_->Read(text, sink);
  return json_ ? json_->Read(text, sink) : sink.AddNdjson(text);
}

Status InputReader::Start(RowSink& sink) {
  const std::string text = std::exchange(sample_, {});
  const std::string_view sample = std::string_view(text).substr(0, kSampleSize);
  const std::string_view start =
      sample.substr(std::min(sample.find_first_not_of(kSpaces), sample.size()));
  const bool is_guessed = format_.empty();
  const std::string_view format = is_guessed ? named_format_ : format_;
  const bool spans_lines = format_ == "json" || (is_guessed && SpansLines(start));

  if (format == "csv" || (format.empty() && !spans_lines && !start.starts_with('{'))) {
    const CsvLayout layout = CsvLayout::Guess(sample, header_line_);
    if (format == "csv" || layout.width > 1) {
      csv_.emplace(layout);
      csv_separator_ = layout.separator;
      if (layout.passes_over_text)
        sink.Note(Cat("line ", layout.header_line,
                      " was taken for the header; --header-line can name another"));
    }
  }
  is_geojson_ = format == "geojson" ||
                (!csv_ && is_guessed && start.starts_with('{') && JsonRecords::IsGeoJson(start));
  if (!csv_ && (is_geojson_ || spans_lines)) json_.emplace(is_geojson_);
  has_started_ = true;
  return ReadText(text, sink);
}

}  // namespace packseek
