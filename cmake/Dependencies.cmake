# Third-party libraries. Those that shape an index's bytes are built from the same pinned sources
# for every target, so that all targets write the same file.
packseek_fetch_sources(double-conversion lz4 marisa roaring simdjson snowball unicode zlib zstd)

# Links a header-only library into the build tree: wasm must not see the rest of /usr/include.
function(packseek_use_headers folder header)
  find_path(${folder}_PARENT ${folder}/${header} PATHS /usr/include /usr/local/include /opt/homebrew/include
            NO_CMAKE_FIND_ROOT_PATH REQUIRED)
  file(MAKE_DIRECTORY ${PROJECT_BINARY_DIR}/headers)
  file(CREATE_LINK ${${folder}_PARENT}/${folder} ${PROJECT_BINARY_DIR}/headers/${folder} SYMBOLIC)
endfunction()
packseek_use_headers(nlohmann json.hpp)
packseek_use_headers(boost geometry.hpp)

set(zstd ${PACKSEEK_SOURCES}/zstd/lib)
file(GLOB third_party_sources
     ${zstd}/common/*.c ${zstd}/compress/*.c ${zstd}/decompress/*.c
     ${PACKSEEK_SOURCES}/double-conversion/double-conversion/*.cc
     ${PACKSEEK_SOURCES}/lz4/lib/lz4.c
     ${PACKSEEK_SOURCES}/roaring/roaring.c
     ${PACKSEEK_SOURCES}/simdjson/singleheader/simdjson.cpp)
add_library(packseek_third_party OBJECT ${third_party_sources})
target_include_directories(
  packseek_third_party SYSTEM
  PUBLIC ${zstd}
         ${PACKSEEK_SOURCES}/double-conversion
         ${PACKSEEK_SOURCES}/lz4/lib
         ${PACKSEEK_SOURCES}/roaring
         ${PACKSEEK_SOURCES}/simdjson/singleheader
         ${PROJECT_BINARY_DIR}/headers)
target_compile_definitions(
  packseek_third_party
  PUBLIC JSON_NO_IO SIMDJSON_EXCEPTIONS=0 SIMDJSON_IMPLEMENTATION_ICELAKE=0
         CROARING_COMPILER_SUPPORTS_AVX512=0
  PRIVATE ZSTD_DISABLE_ASM ZSTD_LEGACY_SUPPORT=0 ZSTD_TRACE=0)
if(NOT EMSCRIPTEN)
  # A host may link its own copies. cmake/PrefixSymbols.cmake does the same for the libraries in C.
  foreach(namespace double_conversion marisa simdjson)
    target_compile_definitions(packseek_third_party PUBLIC ${namespace}=packseek_${namespace})
  endforeach()
endif()
target_compile_options(packseek_third_party PRIVATE -w)
include(${CMAKE_CURRENT_LIST_DIR}/Snowball.cmake)
packseek_add_stemmers(packseek_third_party)
include(${CMAKE_CURRENT_LIST_DIR}/Marisa.cmake)
include(${CMAKE_CURRENT_LIST_DIR}/Zlib.cmake)
if(EMSCRIPTEN)
  # Of libsodium just the cipher, which needs neither its configure script nor sodium_init.
  packseek_fetch_sources(libsodium)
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
else()
  find_package(CURL 7.85 REQUIRED)
  find_package(Threads REQUIRED)
  find_library(PACKSEEK_SODIUM sodium REQUIRED)
  find_path(PACKSEEK_SODIUM_HEADERS sodium.h REQUIRED)
  target_include_directories(packseek_third_party SYSTEM INTERFACE ${PACKSEEK_SODIUM_HEADERS})
endif()
