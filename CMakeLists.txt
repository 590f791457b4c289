cmake_minimum_required(VERSION 3.25)
project(packseek VERSION 0.1.0 LANGUAGES C CXX)

option(PACKSEEK_BUILD_TESTS "Build the tests" ${PROJECT_IS_TOP_LEVEL})
option(PACKSEEK_UNITY "Compile many files as one" ON)
option(PACKSEEK_LARGE_UNITS "Compile each target as one file: half the work at first, more after an edit")
option(PACKSEEK_PINNED_ABSEIL "Build Abseil too, as for another standard library than the system's")
option(PACKSEEK_PORTABLE "Add the target packseek_portable, which needs only libc")

if(PROJECT_IS_TOP_LEVEL AND NOT CMAKE_BUILD_TYPE AND NOT CMAKE_CONFIGURATION_TYPES)
  set(CMAKE_BUILD_TYPE Release CACHE STRING "" FORCE)
endif()
set(CMAKE_CXX_STANDARD 20)
set(CMAKE_CXX_STANDARD_REQUIRED ON)
set(CMAKE_CXX_EXTENSIONS OFF)

if(EMSCRIPTEN)
  # Users download a release, so all but the loops over data (core/CMakeLists.txt) is built for size.
  # Unless told otherwise, Emscripten 3.1.6 then stops inlining and links a slow memcpy.
  set(CMAKE_C_FLAGS_RELEASE "-Os -DNDEBUG")
  set(CMAKE_CXX_FLAGS_RELEASE "-Oz -DNDEBUG")
  add_compile_options("$<$<CONFIG:Release>:-flto;-finline-functions>" -msimd128)
  if(CMAKE_CXX_COMPILER_VERSION VERSION_LESS 17)
    add_compile_options(-Wno-deprecated-experimental-coroutine)
  endif()
  add_compile_options(-ffile-prefix-map=${PROJECT_SOURCE_DIR}/=)
  add_link_options("$<$<CONFIG:Release>:-Os>" -sWASM_BIGINT -sALLOW_MEMORY_GROWTH)
else()
  set(CMAKE_POSITION_INDEPENDENT_CODE ON)
  # cmake/PrefixSymbols.cmake needs machine code.
  set(CMAKE_INTERPROCEDURAL_OPTIMIZATION OFF)
  if("${CMAKE_C_FLAGS} ${CMAKE_CXX_FLAGS}" MATCHES -flto)
    add_compile_options(-fno-lto)
  endif()
endif()

include(cmake/Sources.cmake)
include(cmake/Abseil.cmake)
include(cmake/Dependencies.cmake)
include(cmake/UnicodeTables.cmake)

# Scores must not depend on whether the processor fuses multiplications.
add_compile_options(-Wall -Wextra -Wno-missing-field-initializers -ffp-contract=off)
if(CMAKE_CXX_COMPILER_ID STREQUAL GNU)
  # g++ 12 reports these falsely, inside std::string and std::optional.
  add_compile_options(-Wno-restrict -Wno-maybe-uninitialized)
  # It takes the files of a unity build for headers.
  add_compile_options(-Wno-subobject-linkage)
endif()

# Headers take most of the time, so the files under each top folder of a target are compiled as one,
# or with large units all of the target's. Their private names must therefore differ. A file with
# options of its own stays apart.
function(packseek_compile_by_folder target)
  if(NOT PACKSEEK_UNITY)
    target_precompile_headers(${target} PRIVATE ${PROJECT_SOURCE_DIR}/cmake/common_headers.h)
  elseif(PACKSEEK_LARGE_UNITS)
    set_target_properties(${target} PROPERTIES UNITY_BUILD ON UNITY_BUILD_BATCH_SIZE 0)
  else()
    get_target_property(sources ${target} SOURCES)
    foreach(source IN LISTS sources)
      if(source MATCHES "^([a-z0-9]+)/.*\\.cc$")
        set_source_files_properties(${source} PROPERTIES UNITY_GROUP ${CMAKE_MATCH_1})
      endif()
    endforeach()
    set_target_properties(${target} PROPERTIES UNITY_BUILD ON UNITY_BUILD_MODE GROUP)
  endif()
endfunction()

add_subdirectory(core)
if(EMSCRIPTEN)
  add_subdirectory(wasm)
else()
  add_subdirectory(native)
endif()
if(PACKSEEK_BUILD_TESTS)
  enable_testing()
  add_subdirectory(tests)
endif()
