packseek_write_unicode_tables(${CMAKE_CURRENT_BINARY_DIR}/generated)

file(GLOB_RECURSE common CONFIGURE_DEPENDS RELATIVE ${CMAKE_CURRENT_SOURCE_DIR} *.cc)
# Wasm has these built for speed, and the rest for size.
file(GLOB_RECURSE hot CONFIGURE_DEPENDS RELATIVE ${CMAKE_CURRENT_SOURCE_DIR} base/codec/*.cc build/*.cc
     format/tantivy/*_writer.cc)
list(APPEND hot exec/rank/scorer.cc index/split/phrase_rows.cc index/split/word_scorer.cc io/spill/rope.cc
     format/tantivy/column_values.cc format/tantivy/positions.cc format/tantivy/posting_blocks.cc
     format/tantivy/posting_cursor.cc format/tantivy/postings.cc text/analyzer.cc text/phrase.cc)
list(REMOVE_ITEM common ${hot} index/all_features.cc)
if(EMSCRIPTEN)
  # No module changes collections.
  list(FILTER common EXCLUDE REGEX "^collection/(write|maintain)/")
endif()
# The small search module has a table of its own in place of this one.
set(all_features index/all_features.cc)

foreach(part common hot all_features)
  add_library(packseek_${part} OBJECT ${${part}})
  target_include_directories(packseek_${part} PUBLIC . ${PROJECT_SOURCE_DIR}/include
                             PRIVATE ${CMAKE_CURRENT_BINARY_DIR}/generated)
  target_link_libraries(packseek_${part} PUBLIC packseek_third_party ${PACKSEEK_ABSEIL})
  target_compile_options(packseek_${part} PRIVATE -fno-exceptions $<$<BOOL:${EMSCRIPTEN}>:-fno-rtti>)
  packseek_compile_by_folder(packseek_${part})
endforeach()

# Without the first, Boost rounds coordinates to integers.
set_source_files_properties(types/geo/topology.cc PROPERTIES
  COMPILE_DEFINITIONS "BOOST_GEOMETRY_NO_ROBUSTNESS;BOOST_ALLOW_DEPRECATED_HEADERS")
# Its headers have `throw`, in code that is never run. Emscripten would take -fexceptions to ask for catching.
set_source_files_properties(format/milvus/trie/marisa_image.cc PROPERTIES
  COMPILE_OPTIONS "$<IF:$<BOOL:${EMSCRIPTEN}>,-fcxx-exceptions,-fexceptions>")
set_source_files_properties(build/input/decompressor.cc PROPERTIES
  INCLUDE_DIRECTORIES ${PACKSEEK_ZLIB} COMPILE_DEFINITIONS "${PACKSEEK_ZLIB_DEFINITIONS}")
set_source_files_properties(types/geo/topology.cc build/input/decompressor.cc format/milvus/trie/marisa_image.cc PROPERTIES
  SKIP_UNITY_BUILD_INCLUSION ON SKIP_PRECOMPILE_HEADERS ON)

if(EMSCRIPTEN)
  target_compile_options(packseek_hot PRIVATE $<$<CONFIG:Release>:-Os>)
endif()
