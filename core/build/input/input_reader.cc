#include "build/input/input_reader.h"

#include <algorithm>
#include <initializer_list>
#include <utility>

#include <absl/strings/ascii.h>

#include "base/json.h"
#include "base/json_text.h"
#include "build/input/open_objects.h"
#include "types/field.h"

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

// Many programs log a JSON object on each line.
bool StartsWithJsonRows(std::string_view text) {
  const size_t next = text.find_first_not_of(kSpaces, 1);
  if (next == std::string_view::npos) return false;
  return (text[0] == '{' && (text[next] == '"' || text[next] == '}')) ||
         (text[0] == '[' && text[next] == '{');
}

// Logs are rotated to names such as app.log.1 and app.log-20240513.
bool NamesLog(std::string_view name) {
  return name.substr(0, name.find_last_not_of("0123456789.-_") + 1).ends_with(".log");
}

std::string_view WithoutLeadingSpaces(std::string_view text) {
  return text.substr(std::min(text.find_first_not_of(kSpaces), text.size()));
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
  if (NamesLog(lowered)) return "lines";
  return lowered.ends_with(".json") ? "json" : "";
}

Status CheckInputOptions(const BuildOptions& options) {
  RETURN_IF_ERROR(
      CheckOneOf("format", options.format, {"ndjson", "json", "geojson", "csv", "lines"}));
  RETURN_IF_ERROR(Encoding::Named(options.encoding).status());
  if (options.no_header && options.header_line > 0)
    return BadRequest("there cannot be both no header and a line of the header");
  RETURN_IF_ERROR(CheckOneOf("decimal mark", options.decimal, {"point", "comma"}));
  return CheckOneOf("order of dates", options.dates, {"dmy", "mdy", "ymd"});
}

InputReader::InputReader(std::string_view name, const BuildOptions& options, const CodePage& page,
                         const InputHost& host)
    : options_(options),
      named_format_(FormatOfName(name)),
      is_rows_(host.is_rows),
      is_one_of_many_(host.is_one_of_many),
      encoding_(Encoding::Named(is_rows_ ? "utf-8" : options.encoding).value_or(Encoding())),
      decoder_(encoding_, page, options.skip_bad) {}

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
  if (!has_started_) RETURN_IF_ERROR(Start(/*is_at_end=*/true, sink));
  if (csv_) return csv_->Finish(sink);
  if (lines_) return lines_->Finish(sink);
  return json_ ? json_->Finish(sink) : OkStatus();
}

Status InputReader::ReadText(std::string_view text, RowSink& sink) {
  if (!has_started_) {
    held_ += text;
    return held_.size() < kSampleSize ? OkStatus() : Start(/*is_at_end=*/false, sink);
  }
  if (csv_) return csv_->Read(text, sink);
  if (lines_) return lines_->Read(text, sink);
  return json_ ? json_->Read(text, sink) : sink.AddNdjson(text);
}

void InputReader::FirstValue::Scan(std::string_view text) {
  for (; scanned < std::min(text.size(), kLongestLine) && !is_followed; ++scanned) {
    const char c = text[scanned];
    if (absl::ascii_isspace(c)) {
      after_newline |= c == '\n' && last != 0;
      if (nesting.is_in_string()) nesting.Take(c);
      continue;
    }
    // A line of NDJSON that is cut short never closes, but the next begins all the same.
    const bool starts_line =
        after_newline &&
        (nesting.is_in_string() || (c == '{' && last != '[' && last != ',' && last != ':'));
    is_followed = last != 0 && (nesting.is_outside() || starts_line);
    spans_lines |= std::exchange(after_newline, false) && !is_followed;
    nesting.Take(last = c);
  }
}

// "csv", "lines", "geojson", or "json" for all other JSON.
std::string_view InputReader::ChooseFormat(std::string_view sample) const {
  const std::string_view start = WithoutLeadingSpaces(sample);
  const auto guess_layout = [&] {
    return CsvLayout::Guess(sample, options_.header_line, !options_.no_header);
  };
  const bool has_layout = options_.no_header || options_.header_line > 0;
  if (!options_.format.empty()) {
    for (const std::string_view format : {"csv", "lines", "geojson"}) {
      if (options_.format == format) return format;
    }
    return "json";
  }
  if (named_format_ == "csv" || named_format_ == "geojson") return named_format_;
  if (named_format_ == "lines" && !StartsWithJsonRows(start))
    return has_layout || guess_layout().is_plainly_a_table ? "csv" : "lines";
  if (start.starts_with('{')) return IsFeatureCollection(start) ? "geojson" : "json";
  const bool is_open = named_format_.empty() && !SpansLines(start);
  return is_open && (options_.no_header || guess_layout().width > 1) ? "csv" : "json";
}

bool InputReader::MayBeWrapper(std::string_view start) const {
  const std::string_view format = options_.format.empty() ? named_format_ : options_.format;
  return format_ == "json" && (format.empty() || format == "json") && start.starts_with('{') &&
         !is_rows_ && options_.rows.empty() && options_.doc_mapping.empty();
}

// Options that name a field inside the supposed wrapper show that it is meant as a row.
std::optional<RowsPath> InputReader::GuessWrapper(std::string_view object) const {
  const bool is_document =
      options_.format == "json" || named_format_ == "json" || first_value_.spans_lines;
  std::optional<RowsPath> path =
      GuessRowsPath(object, {.may_be_a_line = !is_document, .is_one_of_many = is_one_of_many_});
  if (!path) return std::nullopt;
  const std::string outer =
      path->empty() ? Unquote(FirstParts(object, 1)[0].key) : WithoutEscapes(SpellRowsPath(*path));
  const auto is_inside = [&](const std::string& field, std::string_view type) {
    return IsInsideObject(field, outer) || field.starts_with(outer + "[") ||
           (field == outer && type == "json");
  };
  if (is_inside(options_.field, options_.type)) return std::nullopt;
  for (const auto* named : {&options_.field_types, &options_.tokenizers, &options_.indexes}) {
    for (const auto& [field, type] : *named) {
      if (is_inside(field, type)) return std::nullopt;
    }
  }
  return path;
}

// What may be a wrapper is held until it ends, or is too long to be a row.
Status InputReader::Start(bool is_at_end, RowSink& sink) {
  const std::string_view sample = std::string_view(held_).substr(0, kSampleSize);
  if (format_.empty()) {
    format_ = ChooseFormat(sample);
    may_be_wrapper_ = MayBeWrapper(WithoutLeadingSpaces(sample));
  }
  if (may_be_wrapper_) {
    first_value_.Scan(held_);
    may_be_wrapper_ = !first_value_.is_followed;
    if (may_be_wrapper_ && !is_at_end && held_.size() < kLongestLine) return OkStatus();
  }

  if (format_ == "csv") {
    StartCsv(sample, sink);
  } else if (format_ == "lines") {
    lines_.emplace();
  } else {
    StartJson(WithoutLeadingSpaces(sample));
  }
  has_started_ = true;
  return ReadText(std::exchange(held_, {}), sink);
}

void InputReader::StartCsv(std::string_view sample, RowSink& sink) {
  const CsvLayout layout = CsvLayout::Guess(sample, options_.header_line, !options_.no_header);
  csv_.emplace(layout);
  csv_separator_ = layout.dialect.separator;
  if (!layout.passes_over_text) return;
  sink.Note(layout.has_header
                ? Cat("line ", layout.first_line,
                      " was taken for the header; --header-line can name another")
                : Cat("the comments above line ", layout.first_line, " were passed over"));
}

void InputReader::StartJson(std::string_view start) {
  JsonRecords::Options json;
  const RowsPath given = ParseRowsPath(options_.rows);
  const bool keeps_whole = !options_.rows.empty() && given.empty();
  json.table.is_geojson = format_ == "geojson" && (!keeps_whole || options_.format == "geojson");
  if (options_.no_header || options_.header_line > 0) json.table.has_header = !options_.no_header;
  if (!given.empty()) json.path = given;
  if (may_be_wrapper_) {
    json.path = GuessWrapper(WithoutLeadingSpaces(std::string_view(held_).substr(0, kLongestLine)));
    json.is_guessed = json.path.has_value();
  }
  has_placed_rows_ = json.path || json.table.is_geojson || keeps_whole;
  const bool spans_lines = options_.format == "json" ||
                           (options_.format.empty() &&
                            (SpansLines(start) || (may_be_wrapper_ && first_value_.spans_lines)));
  if (json.path || json.table.is_geojson || spans_lines) json_.emplace(std::move(json));
}

}  // namespace packseek
