packseek_fetch_sources(catch2)
file(CREATE_LINK ${PACKSEEK_SOURCES}/catch2/single_include/catch2 ${PROJECT_BINARY_DIR}/headers/catch2 SYMBOLIC)
set(PACKSEEK_FIXTURES ${PROJECT_SOURCE_DIR}/../shared/fixtures CACHE PATH "Sample files of other projects")

# The core's tests run both natively and as wasm.
file(GLOB sources CONFIGURE_DEPENDS RELATIVE ${CMAKE_CURRENT_SOURCE_DIR} support/*.cc unit/*.cc)
if(NOT EMSCRIPTEN)
  file(GLOB native_sources CONFIGURE_DEPENDS RELATIVE ${CMAKE_CURRENT_SOURCE_DIR} native/*.cc)
endif()
add_executable(unit_tests ${sources} ${native_sources})
# Nothing checks that the tests' private names differ between folders.
set(PACKSEEK_LARGE_UNITS OFF)
packseek_compile_by_folder(unit_tests)
set_source_files_properties(support/main.cc PROPERTIES COMPILE_OPTIONS -O0 SKIP_PRECOMPILE_HEADERS ON)
target_include_directories(unit_tests PRIVATE .)
target_compile_definitions(unit_tests PRIVATE PACKSEEK_FIXTURES="${PACKSEEK_FIXTURES}"
                                              PACKSEEK_SAMPLES="${CMAKE_CURRENT_SOURCE_DIR}/samples"
                                              PACKSEEK_UNICODE_DATA="${PACKSEEK_UNICODE_DATA}")
# Tests take longer to optimise than to run.
target_compile_options(unit_tests PRIVATE $<$<NOT:$<CONFIG:Debug>>:-O1>)

if(EMSCRIPTEN)
  target_sources(unit_tests PRIVATE ${PROJECT_SOURCE_DIR}/wasm/small_abseil.cc)
  target_link_libraries(unit_tests PRIVATE packseek_common packseek_hot packseek_all_features packseek_third_party)
  target_compile_definitions(unit_tests PRIVATE CATCH_CONFIG_NO_POSIX_SIGNALS)
  target_compile_options(unit_tests PRIVATE -fno-lto -fwasm-exceptions)
  # Loaded asynchronously, Emscripten 3.1.6 would give a path to Node's fetch.
  target_link_options(unit_tests PRIVATE -O1 -fwasm-exceptions -sNODERAWFS -sEXIT_RUNTIME -sTOTAL_STACK=5MB
                      -sWASM_ASYNC_COMPILATION=0)
  # Emscripten's loader is CommonJS, unlike the package around it.
  file(WRITE ${CMAKE_CURRENT_BINARY_DIR}/package.json [[{"type": "commonjs"}]])
else()
  target_link_libraries(unit_tests PRIVATE packseek_internals)
endif()

# The longest come first.
set(groups damage pack-property property language json codec io text schema query tantivy ingest split
           mapping results pack encryption fixtures samples records)
if(NOT EMSCRIPTEN)
  list(PREPEND groups simulation collection native spill)
endif()
foreach(group IN LISTS groups)
  add_test(NAME ${group} COMMAND unit_tests --warn NoTests "[${group}]")
  set_tests_properties(${group} PROPERTIES SKIP_RETURN_CODE 77)
endforeach()

add_executable(kernel-timer EXCLUDE_FROM_ALL bench/kernel_timer.cc ../core/base/codec/block_packing.cc
               ../core/base/codec/crc.cc ../core/base/codec/intersect.cc)
target_include_directories(kernel-timer PRIVATE . ../core)
target_link_libraries(kernel-timer PRIVATE packseek_third_party ${PACKSEEK_ABSEIL})
target_compile_options(kernel-timer PRIVATE -fno-lto $<$<BOOL:${EMSCRIPTEN}>:-Os>)
set_source_files_properties(bench/kernel_timer.cc PROPERTIES
  COMPILE_OPTIONS "-O3;-fno-tree-vectorize;-fno-tree-slp-vectorize")

if(NOT EMSCRIPTEN)
  add_executable(timer EXCLUDE_FROM_ALL bench/timer.cc)
  target_include_directories(timer PRIVATE .)
  target_link_libraries(timer PRIVATE packseek_internals)

  add_executable(regex-timer EXCLUDE_FROM_ALL bench/regex_timer.cc)
  target_include_directories(regex-timer PRIVATE .)
  target_link_libraries(regex-timer PRIVATE packseek_internals re2)

  add_executable(fuzzer EXCLUDE_FROM_ALL fuzz/fuzzer.cc)
  target_link_libraries(fuzzer PRIVATE packseek_internals)
  target_link_options(fuzzer PRIVATE -fsanitize=fuzzer)

  add_executable(libraries-peer EXCLUDE_FROM_ALL interop/libraries_peer.cc)
  target_compile_definitions(libraries-peer PRIVATE BOOST_ALLOW_DEPRECATED_HEADERS)
  target_compile_options(libraries-peer PRIVATE -O0)
  target_link_libraries(libraries-peer PRIVATE packseek_third_party boost_serialization)
endif()
