# Third-party libraries. Those that shape an index's bytes are built from the same pinned sources
# for every target, so that all targets write the same file.
set(PACKSEEK_SOURCES ${PROJECT_SOURCE_DIR}/build/sources)
execute_process(COMMAND ${PROJECT_SOURCE_DIR}/scripts/setup sources COMMAND_ERROR_IS_FATAL ANY)

if(EMSCRIPTEN)
  set(ABSL_PROPAGATE_CXX_STD ON CACHE BOOL "")
  add_subdirectory(${PACKSEEK_SOURCES}/abseil abseil EXCLUDE_FROM_ALL SYSTEM)
  # Lets wasm/small_abseil.cc replace it.
  set_source_files_properties(${PACKSEEK_SOURCES}/abseil/absl/strings/cord.cc TARGET_DIRECTORY absl_cord
                              PROPERTIES COMPILE_DEFINITIONS DestroyCordSlow=UnusedDestroyCordSlow)

else()
  find_package(absl REQUIRED)
  find_package(CURL REQUIRED)
  find_package(Threads REQUIRED)
  find_library(PACKSEEK_SODIUM sodium REQUIRED)
endif()
set(PACKSEEK_ABSEIL absl::flat_hash_map absl::flat_hash_set absl::statusor absl::strings)

# Links a header-only library into the build tree: wasm must not see the rest of /usr/include.
function(packseek_use_headers folder header)
  find_path(${folder}_PARENT ${folder}/${header} PATHS /usr/include /usr/local/include
            NO_CMAKE_FIND_ROOT_PATH REQUIRED)
  file(MAKE_DIRECTORY ${PROJECT_BINARY_DIR}/headers)
  file(CREATE_LINK ${${folder}_PARENT}/${folder} ${PROJECT_BINARY_DIR}/headers/${folder} SYMBOLIC)
endfunction()
packseek_use_headers(nlohmann json.hpp)
packseek_use_headers(boost geometry.hpp)

set(zstd ${PACKSEEK_SOURCES}/zstd/deps/zstd/lib)
file(GLOB third_party_sources
     ${zstd}/common/*.c ${zstd}/compress/*.c ${zstd}/decompress/*.c
     ${PACKSEEK_SOURCES}/double-conversion/double-conversion/*.cc
     ${PACKSEEK_SOURCES}/lz4/lib/lz4.c
     ${PACKSEEK_SOURCES}/roaring/pyroaring/roaring.c
     ${PACKSEEK_SOURCES}/simdjson/singleheader/simdjson.cpp)
add_library(packseek_third_party OBJECT ${third_party_sources})
target_include_directories(
  packseek_third_party SYSTEM
  PUBLIC ${zstd}
         ${PACKSEEK_SOURCES}/double-conversion
         ${PACKSEEK_SOURCES}/lz4/lib
         ${PACKSEEK_SOURCES}/roaring/pyroaring
         ${PACKSEEK_SOURCES}/simdjson/singleheader
         ${PROJECT_BINARY_DIR}/headers)
target_compile_definitions(
  packseek_third_party
  PUBLIC JSON_NO_IO SIMDJSON_EXCEPTIONS=0 SIMDJSON_IMPLEMENTATION_ICELAKE=0
         CROARING_COMPILER_SUPPORTS_AVX512=0
  PRIVATE ZSTD_DISABLE_ASM ZSTD_LEGACY_SUPPORT=0 ZSTD_TRACE=0)
target_compile_options(packseek_third_party PRIVATE -w)
include(${CMAKE_CURRENT_LIST_DIR}/Snowball.cmake)
packseek_add_stemmers(packseek_third_party)
include(${CMAKE_CURRENT_LIST_DIR}/Marisa.cmake)
include(${CMAKE_CURRENT_LIST_DIR}/Zlib.cmake)
if(EMSCRIPTEN)
  # Of libsodium just the cipher, which needs neither its configure script nor sodium_init.
  set(sodium ${PACKSEEK_SOURCES}/libsodium/src/libsodium)
  set(sodium_sources
      crypto_aead/xchacha20poly1305/sodium/aead_xchacha20poly1305.c
      crypto_core/hchacha20/core_hchacha20.c
      crypto_onetimeauth/poly1305/donna/poly1305_donna.c
      crypto_onetimeauth/poly1305/onetimeauth_poly1305.c
      crypto_stream/chacha20/ref/chacha20_ref.c
      crypto_stream/chacha20/stream_chacha20.c
      crypto_verify/sodium/verify.c
      sodium/utils.c)
  list(TRANSFORM sodium_sources PREPEND ${sodium}/)
  target_sources(packseek_third_party PRIVATE ${sodium_sources} ${PROJECT_SOURCE_DIR}/wasm/sodium_misuse.cc)
  target_include_directories(packseek_third_party SYSTEM PUBLIC ${sodium}/include ${sodium}/include/sodium)
  set_source_files_properties(${sodium_sources} PROPERTIES COMPILE_DEFINITIONS "CONFIGURED=1;NATIVE_LITTLE_ENDIAN")

  # One decoder of each kind, and no error texts, keep the search module small.
  target_compile_definitions(
    packseek_third_party PRIVATE HUF_FORCE_DECOMPRESS_X1 ZSTD_FORCE_DECOMPRESS_SEQUENCES_SHORT
                                 ZSTD_STRIP_ERROR_STRINGS)
endif()
