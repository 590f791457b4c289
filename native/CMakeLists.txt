include(GNUInstallDirs)

file(GLOB_RECURSE sources CONFIGURE_DEPENDS RELATIVE ${CMAKE_CURRENT_SOURCE_DIR} os/*.cc storage/*.cc library/*.cc)
add_library(packseek_host OBJECT ${sources})
packseek_compile_by_folder(packseek_host)
set(objects $<TARGET_OBJECTS:packseek_host> $<TARGET_OBJECTS:packseek_common> $<TARGET_OBJECTS:packseek_hot>
            $<TARGET_OBJECTS:packseek_all_features> $<TARGET_OBJECTS:packseek_third_party>)
set(system_libraries ${PACKSEEK_ABSEIL} CURL::libcurl Threads::Threads ${PACKSEEK_SODIUM})
if(APPLE)
  list(APPEND system_libraries iconv)
endif()

# What the library, the command line and the tests compile with.
add_library(packseek_headers INTERFACE)
target_include_directories(packseek_headers INTERFACE ${PROJECT_SOURCE_DIR}/include . ${PROJECT_SOURCE_DIR}/core)
target_compile_definitions(packseek_headers INTERFACE PACKSEEK_VERSION="${PROJECT_VERSION}")
target_link_libraries(packseek_headers INTERFACE packseek_third_party ${system_libraries})
target_link_libraries(packseek_host PRIVATE packseek_headers)

# The command line and the tests link this, in which third-party functions have their own names.
add_library(packseek_internals STATIC ${objects})
target_link_libraries(packseek_internals PUBLIC packseek_headers)

# Users link just this.
add_library(packseek STATIC ${objects})
add_library(packseek::packseek ALIAS packseek)
target_include_directories(packseek PUBLIC $<BUILD_INTERFACE:${PROJECT_SOURCE_DIR}/include>
                                           $<INSTALL_INTERFACE:${CMAKE_INSTALL_INCLUDEDIR}>)
target_compile_features(packseek PUBLIC cxx_std_20)
target_link_libraries(packseek PUBLIC absl::statusor PRIVATE ${system_libraries})
include(${PROJECT_SOURCE_DIR}/cmake/PrefixSymbols.cmake)
packseek_prefix_symbols(packseek packseek_third_party)

file(GLOB_RECURSE sources CONFIGURE_DEPENDS RELATIVE ${CMAKE_CURRENT_SOURCE_DIR} cli/*.cc server/*.cc)
add_library(packseek_commands OBJECT ${sources})
packseek_compile_by_folder(packseek_commands)
target_compile_options(packseek_commands PRIVATE $<$<NOT:$<CONFIG:Quick,Debug>>:-O1>)
foreach(header CLI/CLI.hpp microhttpd.h yaml.h)
  string(MAKE_C_IDENTIFIER PACKSEEK_FOLDER_OF_${header} folder)
  find_path(${folder} ${header} REQUIRED)
  list(APPEND header_folders ${${folder}})
endforeach()
target_link_libraries(packseek_commands PRIVATE packseek_headers)
# They come last, since the same folders may hold other versions of what we pin.
add_library(packseek_command_headers INTERFACE)
target_include_directories(packseek_command_headers SYSTEM INTERFACE ${header_folders})
target_link_libraries(packseek_commands PRIVATE packseek_command_headers)

set(openapi_file ${PROJECT_SOURCE_DIR}/docs/openapi.yaml)
set_property(DIRECTORY APPEND PROPERTY CMAKE_CONFIGURE_DEPENDS ${openapi_file})
file(READ ${openapi_file} openapi)
file(CONFIGURE OUTPUT generated/openapi.inc CONTENT "R\"yaml(@openapi@)yaml\"" @ONLY)
target_include_directories(packseek_commands PRIVATE ${CMAKE_CURRENT_BINARY_DIR}/generated)

add_executable(packseek_cli $<TARGET_OBJECTS:packseek_commands>)
find_library(PACKSEEK_YAML yaml REQUIRED)
find_library(PACKSEEK_MICROHTTPD microhttpd REQUIRED)
target_link_libraries(packseek_cli PRIVATE packseek_internals absl::cord absl::str_format ${PACKSEEK_YAML}
                                           ${PACKSEEK_MICROHTTPD})
set_target_properties(packseek_cli PROPERTIES OUTPUT_NAME packseek RUNTIME_OUTPUT_DIRECTORY ${PROJECT_BINARY_DIR})

# The server finds the explorer beside itself, once scripts/build has made the npm package.
file(MAKE_DIRECTORY ${PROJECT_BINARY_DIR}/site)
file(CREATE_LINK ${PROJECT_SOURCE_DIR}/examples/explorer ${PROJECT_BINARY_DIR}/site/explorer SYMBOLIC)
file(CREATE_LINK ${PROJECT_SOURCE_DIR}/dist ${PROJECT_BINARY_DIR}/site/dist SYMBOLIC)

include(${PROJECT_SOURCE_DIR}/cmake/Install.cmake)
if(PACKSEEK_PORTABLE)
  add_subdirectory(portable)
endif()
