// The table of what a module can do. The small search module leaves out what few searches need.
//
// The code of a feature begins by looking at this table, and fails with NeedsFullModule if it is
// absent. The table is a constant, so the linker drops all that follows. A coroutine is guarded
// where it is called, with Lacking (io/task.h) in its place.
#pragma once

namespace packseek {

struct Features {
  bool packs = false;  // Alone, side by side, or inside a split.
  bool encryption = false;
  bool collections = false;
  bool quickwit_indexes = false;  // Those that a metastore.json lists.
  bool foreign_splits = false;    // Those without a head; FST dictionaries and facet fields too.
  bool field_lists = false;
  bool ip_columns = false;

  bool expressions = false;  // Arithmetic, paths in brackets, and functions, in a filter.
  bool spellings = false;    // Dates in other forms than ISO 8601, and patterns on them.
  bool automata = false;     // Regular expressions and fuzzy words.
  bool long_lists = false;   // Those of thousands of items, in a filter.
  bool analyzers = false;    // All but the plainest tokenizers, and Unicode composition.
  bool metrics = false;
  bool histograms = false;
};

// Each program links one definition: index/all_features.cc, or wasm/small.cc.
extern const Features kFeatures;

}  // namespace packseek
