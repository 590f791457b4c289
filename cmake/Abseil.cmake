# Sets PACKSEEK_ABSEIL to the libraries of Abseil that the core uses. Natively they are the host
# project's or the system's, since absl::Status is part of our interface.
set(abseil ${PACKSEEK_SOURCES}/abseil)

if(EMSCRIPTEN)
  # Abseil's own build compiles a hundred files, of which we call these.
  packseek_fetch_sources(abseil)
  set(abseil_sources
      base/internal/raw_logging.cc base/internal/throw_delegate.cc
      container/internal/raw_hash_set.cc
      hash/internal/city.cc hash/internal/hash.cc hash/internal/low_level_hash.cc
      numeric/int128.cc
      status/status.cc status/status_payload_printer.cc
      strings/ascii.cc strings/escaping.cc strings/match.cc strings/numbers.cc strings/str_cat.cc
      strings/str_replace.cc strings/str_split.cc strings/internal/escaping.cc strings/internal/memutil.cc)
  list(TRANSFORM abseil_sources PREPEND ${abseil}/absl/)
  add_library(packseek_abseil STATIC ${abseil_sources})
  target_include_directories(packseek_abseil SYSTEM PUBLIC ${abseil})
  target_compile_options(packseek_abseil PRIVATE -w)
  set(PACKSEEK_ABSEIL packseek_abseil)
  return()
endif()

if(PACKSEEK_PINNED_ABSEIL)
  packseek_fetch_sources(abseil)
  set(ABSL_PROPAGATE_CXX_STD ON CACHE BOOL "")
  add_subdirectory(${abseil} abseil EXCLUDE_FROM_ALL SYSTEM)
elseif(NOT TARGET absl::statusor)
  find_package(absl REQUIRED GLOBAL)
endif()
set(PACKSEEK_ABSEIL absl::flat_hash_map absl::flat_hash_set absl::statusor absl::strings)
