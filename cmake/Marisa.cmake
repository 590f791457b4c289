# marisa-trie, which builds the tries of Milvus's string index.
set(marisa ${PACKSEEK_SOURCES}/marisa)
file(GLOB_RECURSE marisa_sources ${marisa}/lib/*.cc)
target_sources(packseek_third_party PRIVATE ${marisa_sources})
set_source_files_properties(${marisa_sources} PROPERTIES INCLUDE_DIRECTORIES ${marisa}/lib)
target_include_directories(packseek_third_party SYSTEM PUBLIC ${marisa}/include)
if(EMSCRIPTEN)
  # With 32-bit words it writes uninitialised padding. It picks 64-bit ones by the processor's name.
  set_source_files_properties(${marisa_sources} PROPERTIES COMPILE_DEFINITIONS __sparc64__)
endif()
