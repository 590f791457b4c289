packseek_write_unicode_tables(${CMAKE_CURRENT_BINARY_DIR}/generated)

file(GLOB_RECURSE common CONFIGURE_DEPENDS RELATIVE ${CMAKE_CURRENT_SOURCE_DIR} *.cc)
# What few searches need. The small search module has wasm/small.cc in its place.
file(GLOB rare CONFIGURE_DEPENDS RELATIVE ${CMAKE_CURRENT_SOURCE_DIR} collection/*.cc crypto/*.cc geo/*.cc
     pack/*.cc)
list(APPEND rare plan/date_spellings.cc plan/histogram.cc plan/joint_target.cc plan/metrics.cc plan/pruning.cc
     plan/subject_binder.cc query/arithmetic.cc query/rare_calls.cc search/inner_packs.cc
     search/pack_file.cc search/quickwit_index.cc split/bundle.cc split/facet_field.cc split/field_list.cc
     split/key_paths.cc split/metastore.cc tantivy/address_space.cc tantivy/fst_dictionary.cc
     text/automaton.cc text/composition.cc text/rare_analyzers.cc text/regex.cc text/regex_parser.cc)
# Wasm has these built for speed, and the rest for size.
file(GLOB hot CONFIGURE_DEPENDS RELATIVE ${CMAKE_CURRENT_SOURCE_DIR} codec/*.cc ingest/*.cc input/*.cc
     io/rope.cc tantivy/*_writer.cc)
list(APPEND hot plan/walker.cc split/phrase_rows.cc split/word_walker.cc
     tantivy/column_values.cc tantivy/positions.cc
     tantivy/posting_blocks.cc tantivy/posting_cursor.cc tantivy/postings.cc
     text/analyzer.cc text/phrase.cc)
list(REMOVE_ITEM common ${rare} ${hot})
if(EMSCRIPTEN)
  # No module changes collections.
  list(FILTER common EXCLUDE REGEX ^update/)
endif()

foreach(part common hot rare)
  add_library(packseek_${part} OBJECT ${${part}})
  target_include_directories(packseek_${part} PUBLIC . ${PROJECT_SOURCE_DIR}/include
                             PRIVATE ${CMAKE_CURRENT_BINARY_DIR}/generated)
  target_link_libraries(packseek_${part} PUBLIC packseek_third_party ${PACKSEEK_ABSEIL})
  target_compile_options(packseek_${part} PRIVATE -fno-exceptions $<$<BOOL:${EMSCRIPTEN}>:-fno-rtti>)
  packseek_compile_by_folder(packseek_${part})
endforeach()

# Without the first, Boost rounds coordinates to integers.
set_source_files_properties(geo/topology.cc PROPERTIES
  COMPILE_DEFINITIONS "BOOST_GEOMETRY_NO_ROBUSTNESS;BOOST_ALLOW_DEPRECATED_HEADERS")
# Its headers have `throw`, in code that is never run. Emscripten would take -fexceptions to ask for catching.
set_source_files_properties(pack/marisa_image.cc PROPERTIES
  COMPILE_OPTIONS "$<IF:$<BOOL:${EMSCRIPTEN}>,-fcxx-exceptions,-fexceptions>")
set_source_files_properties(input/decompressor.cc PROPERTIES
  INCLUDE_DIRECTORIES ${PACKSEEK_ZLIB} COMPILE_DEFINITIONS "${PACKSEEK_ZLIB_DEFINITIONS}")
set_source_files_properties(geo/topology.cc input/decompressor.cc pack/marisa_image.cc PROPERTIES
  SKIP_UNITY_BUILD_INCLUSION ON)

if(EMSCRIPTEN)
  target_compile_options(packseek_hot PRIVATE $<$<CONFIG:Release>:-Os>)
endif()
