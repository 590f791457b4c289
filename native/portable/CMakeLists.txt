# The command line again, from the same objects, with every library but libc linked in. The system's
# archives of libcurl and libmicrohttpd need libraries that come only as shared ones, so these two
# are built here, for HTTP alone.
include(ExternalProject)
packseek_fetch_sources(curl libmicrohttpd)

set(CMAKE_FIND_LIBRARY_SUFFIXES .a)
foreach(name yaml sodium nghttp2 ssl crypto z absl_status)
  find_library(PACKSEEK_STATIC_${name} ${name} REQUIRED)
  list(APPEND archives ${PACKSEEK_STATIC_${name}})
endforeach()
cmake_path(GET PACKSEEK_STATIC_absl_status PARENT_PATH abseil_folder)
file(GLOB abseil_archives ${abseil_folder}/libabsl_*.a)

set(curl ${CMAKE_CURRENT_BINARY_DIR}/curl/lib/libcurl.a)
set(off BUILD_CURL_EXE BUILD_EXAMPLES BUILD_LIBCURL_DOCS BUILD_MISC_DOCS BUILD_SHARED_LIBS BUILD_TESTING
        ENABLE_CURL_MANUAL CURL_BROTLI CURL_ZSTD CURL_USE_LIBPSL CURL_USE_LIBSSH2 USE_LIBIDN2 PICKY_COMPILER)
list(TRANSFORM off REPLACE ".+" "-D\\0=OFF")
ExternalProject_Add(
  portable_curl SOURCE_DIR ${PACKSEEK_SOURCES}/curl BINARY_DIR curl EXCLUDE_FROM_ALL ON
  CMAKE_ARGS ${off} -DCMAKE_BUILD_TYPE=MinSizeRel -DCMAKE_UNITY_BUILD=ON -DCMAKE_POSITION_INDEPENDENT_CODE=ON
             -DHTTP_ONLY=ON -DCURL_DISABLE_INSTALL=ON -DCURL_DISABLE_OPENSSL_AUTO_LOAD_CONFIG=ON
             # Certificates are left to OpenSSL, and so to start.cc.
             -DCURL_CA_BUNDLE=none -DCURL_CA_PATH=none -DCURL_CA_FALLBACK=ON
  INSTALL_COMMAND "" BUILD_BYPRODUCTS ${curl} LOG_CONFIGURE ON LOG_BUILD ON LOG_OUTPUT_ON_FAILURE ON)

set(microhttpd ${CMAKE_CURRENT_BINARY_DIR}/microhttpd/src/microhttpd/.libs/libmicrohttpd.a)
ExternalProject_Add(
  portable_microhttpd SOURCE_DIR ${PACKSEEK_SOURCES}/libmicrohttpd BINARY_DIR microhttpd EXCLUDE_FROM_ALL ON
  CONFIGURE_COMMAND <SOURCE_DIR>/configure --disable-shared --with-pic --disable-https --disable-curl
                    --disable-dauth --disable-bauth --disable-postprocessor --disable-doc --disable-examples
  BUILD_COMMAND make -C src/microhttpd libmicrohttpd.la
  INSTALL_COMMAND "" BUILD_BYPRODUCTS ${microhttpd} LOG_CONFIGURE ON LOG_BUILD ON LOG_OUTPUT_ON_FAILURE ON)

add_executable(packseek_portable EXCLUDE_FROM_ALL start.cc $<TARGET_OBJECTS:packseek_commands>)
add_dependencies(packseek_portable packseek portable_curl portable_microhttpd)
list(JOIN abseil_archives , abseil_archives)
list(REMOVE_ITEM archives ${PACKSEEK_STATIC_absl_status})
target_link_libraries(packseek_portable PRIVATE $<TARGET_FILE:packseek> ${curl} ${microhttpd} ${archives}
                                                "$<LINK_GROUP:RESCAN,${abseil_archives}>")
target_link_options(packseek_portable PRIVATE -static-libstdc++ -static-libgcc)
set_target_properties(packseek_portable PROPERTIES OUTPUT_NAME packseek)

install(TARGETS packseek_portable COMPONENT portable EXCLUDE_FROM_ALL)
install(FILES ${PACKSEEK_SOURCES}/libmicrohttpd/COPYING RENAME COPYING.libmicrohttpd
        DESTINATION ${CMAKE_INSTALL_DATADIR}/doc/packseek COMPONENT portable EXCLUDE_FROM_ALL)
