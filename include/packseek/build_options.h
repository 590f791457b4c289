// What a build can be told, and what it reports.
#pragma once

#include <cstdint>
#include <map>
#include <string>
#include <vector>

#include "packseek/index_info.h"

namespace packseek {

struct BuildOptions {
  // For a split: the types of the fields that are not to be inferred. Each is "keyword", "text",
  // "int", "uint", "float", "bool", "date", "ip", "bytes", "json" or "geometry".
  std::map<std::string, std::string> field_types;

  // Naming a field builds a pack of that one field, rather than a split. `a["b"]` is a path into
  // JSON, where a value that is not of the `type` is no error.
  std::string field;
  // For a pack: "sort", "bitmap", "marisa", "inverted", "hybrid", "ngram", "text" or "rtree", or
  // with settings "ngram:2-3" and "text:en_stem". By default a bitmap for arrays and for under 100
  // values, and otherwise a sort.
  std::string index;
  // For a pack: as in SearchRequest, or "string", "json" or "geometry". A path into JSON takes
  // "array<double>" and the like too. By default the widest type of the kind that is inferred.
  std::string type;

  // "ndjson", "json", "geojson", "csv" or "lines". By default, each input's name and start show it.
  std::string format;

  // 32 hexadecimal digits; random by default. The same input, options and identity give the same
  // bytes. Different builds must not share one, as it is how a reader notices a replaced file.
  std::string identity;

  // For a split: the tokenizer of each text or JSON field that is not to have the usual one.
  std::map<std::string, std::string> tokenizers;
  // For a split, in place of `field_types` and `tokenizers`: the JSON of a Quickwit index config,
  // or of just its doc mapping. Nothing is then inferred.
  std::string doc_mapping;
  // For a split: the fields that get a pack as well, each with its `index`.
  std::map<std::string, std::string> indexes;

  // These settle what an input may leave open. A build that needs one says so.
  std::string encoding;      // Without a byte-order mark: "utf-8", "windows-1251", "gbk"...
  std::string decimal;       // The decimal mark: "point" or "comma".
  std::string dates;         // The order of 01/02/03: "dmy", "mdy" or "ymd".
  uint64_t header_line = 0;  // Of CSV, from 1.

  bool skip_bad = false;  // Bad lines then go to the report, and do not stop the build.

  // The most bytes of memory to use, from 64 MB up. What does not fit goes to a nameless file in
  // `temp_dir`: by default the output's folder or, if that is remote, the system's.
  uint64_t memory = 1'000'000'000;
  std::string temp_dir;

  // For a split: the Quickwit whose file versions it has, "0.8" or "0.9". Quickwit 0.9 opens both,
  // but only the second survives its merges. By default "0.8", unless an index config is of 0.9.
  std::string quickwit;

  // Texts that stand for null among numbers, dates or bools, besides NA, NULL and the like.
  std::vector<std::string> null_markers;
  // For a split: a field that has the type date, so that it takes times since 1970 too.
  std::string time_field;

  // For errors: where a field was declared, as in "schema.json, line 3".
  std::map<std::string, std::string> declared_at;

  // Where the rows of JSON are, as in "data.items". "." keeps each value whole, and "*" stands for
  // every member of an object. By default, an input that is one object shows it.
  std::string rows;
  bool no_header = false;  // Of CSV, whose fields are then column_1, column_2 and so on.
};

struct SkippedLine {
  std::string input;
  uint64_t line = 0;
  std::string cause;
  std::string text;  // Of CSV whose cells are well formed, the row as JSON.
};

struct BuildReport {
  uint64_t rows = 0;
  uint64_t bytes = 0;
  std::vector<FieldInfo> fields;
  std::string index;               // Only for a pack.
  std::vector<std::string> notes;  // For people: what was guessed about the input.
  std::vector<SkippedLine> skipped;
};

// The form that the command line and the JavaScript package give.
std::string ToJson(const SkippedLine& line);

}  // namespace packseek
