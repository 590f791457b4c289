packseek_write_unicode_tables(${CMAKE_CURRENT_BINARY_DIR}/generated)

file(GLOB_RECURSE common CONFIGURE_DEPENDS RELATIVE ${CMAKE_CURRENT_SOURCE_DIR} *.cc)
# What few searches need. The small search module has wasm/small.cc in its place.
set(rare crypto/secret_key.cc pack/encrypted.cc search/pack_file.cc split/metastore.cc
         tantivy/address_space.cc tantivy/fst_dictionary.cc text/automaton.cc text/rare_analyzers.cc
         text/regex.cc)
list(REMOVE_ITEM common ${rare})

foreach(part common rare)
  add_library(packseek_${part} OBJECT ${${part}})
  target_include_directories(packseek_${part} PUBLIC . ${PROJECT_SOURCE_DIR}/include
                             PRIVATE ${CMAKE_CURRENT_BINARY_DIR}/generated)
  target_link_libraries(packseek_${part} PUBLIC packseek_third_party ${PACKSEEK_ABSEIL})
  target_compile_options(packseek_${part} PRIVATE -fno-exceptions $<$<BOOL:${EMSCRIPTEN}>:-fno-rtti>)
  packseek_compile_by_folder(packseek_${part})
endforeach()

if(EMSCRIPTEN)
  file(GLOB loops_over_data CONFIGURE_DEPENDS codec/*.cc ingest/*.cc tantivy/*_writer.cc)
  set_source_files_properties(
    ${loops_over_data} split/norm_reader.cc tantivy/column.cc tantivy/column_values.cc
    tantivy/phrase.cc tantivy/positions.cc tantivy/postings.cc text/analyzer.cc
    PROPERTIES COMPILE_OPTIONS -Os)
endif()
