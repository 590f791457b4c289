# No generated JavaScript: one small loader serves Node, browsers and edge runtimes alike.
function(packseek_add_module name)
  add_executable(${name} abi.cc small_abseil.cc ${ARGN})
  target_link_libraries(${name} PRIVATE packseek_common packseek_hot packseek_third_party)
  target_compile_options(${name} PRIVATE -fno-exceptions -fno-rtti)
  target_link_options(${name} PRIVATE $<$<CONFIG:Release>:-flto> --no-entry -sSTANDALONE_WASM -sFILESYSTEM=0
                      -sTOTAL_STACK=1MB -sINITIAL_MEMORY=2MB)
  set_target_properties(${name} PROPERTIES SUFFIX .wasm)
endfunction()

packseek_add_module(search search.cc small.cc)
packseek_add_module(search-full search.cc $<TARGET_OBJECTS:packseek_all_features>)
packseek_add_module(build build.cc $<TARGET_OBJECTS:packseek_all_features>)
target_link_options(search PRIVATE -sMALLOC=emmalloc
                    "$<$<CONFIG:Release>:-sBINARYEN_EXTRA_PASSES=merge-similar-functions,-Os,-Os>")
target_link_options(search-full PRIVATE -sMALLOC=emmalloc)
target_link_options(build PRIVATE -sMAXIMUM_MEMORY=4GB)

# A query waits for these modules. With their functions in another order, they are 5% less to download.
if(CMAKE_BUILD_TYPE STREQUAL Release)
  set(order_functions ${PROJECT_SOURCE_DIR}/scripts/order-functions.mjs)
  foreach(module search search-full)
    add_custom_command(TARGET ${module} POST_BUILD COMMAND node ${order_functions} $<TARGET_FILE:${module}>)
    set_property(TARGET ${module} APPEND PROPERTY LINK_DEPENDS ${order_functions})
  endforeach()
endif()
