include(CMakePackageConfigHelpers)
include(GNUInstallDirs)

# The library holds the core and the pinned third-party code too, so users link just this.
file(GLOB sources CONFIGURE_DEPENDS *.cc os/*.cc cache/*.cc http/*.cc s3/*.cc)
add_library(packseek STATIC ${sources} $<TARGET_OBJECTS:packseek_common> $<TARGET_OBJECTS:packseek_hot>
            $<TARGET_OBJECTS:packseek_rare> $<TARGET_OBJECTS:packseek_third_party>)
add_library(packseek::packseek ALIAS packseek)
packseek_compile_by_folder(packseek)
target_include_directories(packseek PUBLIC $<BUILD_INTERFACE:${PROJECT_SOURCE_DIR}/include>
                                           $<INSTALL_INTERFACE:${CMAKE_INSTALL_INCLUDEDIR}>)
target_compile_features(packseek PUBLIC cxx_std_20)
target_link_libraries(packseek PUBLIC absl::statusor PRIVATE ${PACKSEEK_ABSEIL} CURL::libcurl Threads::Threads ${PACKSEEK_SODIUM})

# What the library, the command line and the tests compile with.
add_library(packseek_internals INTERFACE)
target_include_directories(packseek_internals INTERFACE . ${PROJECT_SOURCE_DIR}/core)
target_compile_definitions(packseek_internals INTERFACE PACKSEEK_VERSION="${PROJECT_VERSION}")
target_link_libraries(packseek_internals INTERFACE packseek_third_party)
target_link_libraries(packseek PRIVATE $<BUILD_INTERFACE:packseek_internals>)

file(GLOB sources CONFIGURE_DEPENDS cli/*.cc cluster/*.cc server/*.cc)
add_executable(packseek_cli ${sources})
packseek_compile_by_folder(packseek_cli)
target_compile_options(packseek_cli PRIVATE -O1)
find_library(PACKSEEK_YAML yaml REQUIRED)
find_library(PACKSEEK_MICROHTTPD microhttpd REQUIRED)
target_link_libraries(packseek_cli PRIVATE packseek packseek_internals absl::cord absl::str_format ${PACKSEEK_YAML}
                                           ${PACKSEEK_MICROHTTPD})
set_target_properties(packseek_cli PROPERTIES OUTPUT_NAME packseek RUNTIME_OUTPUT_DIRECTORY ${PROJECT_BINARY_DIR})

set(openapi_file ${PROJECT_SOURCE_DIR}/docs/openapi.yaml)
set_property(DIRECTORY APPEND PROPERTY CMAKE_CONFIGURE_DEPENDS ${openapi_file})
file(READ ${openapi_file} openapi)
file(CONFIGURE OUTPUT generated/openapi.inc CONTENT "R\"yaml(@openapi@)yaml\"" @ONLY)
target_include_directories(packseek_cli PRIVATE ${CMAKE_CURRENT_BINARY_DIR}/generated)

# The server finds the explorer beside itself, once scripts/build has made the npm package.
file(MAKE_DIRECTORY ${PROJECT_BINARY_DIR}/site)
file(CREATE_LINK ${PROJECT_SOURCE_DIR}/examples/explorer ${PROJECT_BINARY_DIR}/site/explorer SYMBOLIC)
file(CREATE_LINK ${PROJECT_SOURCE_DIR}/dist ${PROJECT_BINARY_DIR}/site/dist SYMBOLIC)
install(DIRECTORY ${PROJECT_SOURCE_DIR}/examples/explorer ${PROJECT_SOURCE_DIR}/dist
        DESTINATION ${CMAKE_INSTALL_DATADIR}/packseek COMPONENT cli OPTIONAL PATTERN types EXCLUDE)

set(package_dir ${CMAKE_INSTALL_LIBDIR}/cmake/packseek)
write_basic_package_version_file(packseekConfigVersion.cmake COMPATIBILITY AnyNewerVersion)
install(TARGETS packseek_cli COMPONENT cli)
install(TARGETS packseek EXPORT packseekTargets)
install(DIRECTORY ${PROJECT_SOURCE_DIR}/include/ TYPE INCLUDE)
install(EXPORT packseekTargets NAMESPACE packseek:: DESTINATION ${package_dir})
install(FILES ${PROJECT_SOURCE_DIR}/cmake/packseekConfig.cmake
              ${CMAKE_CURRENT_BINARY_DIR}/packseekConfigVersion.cmake DESTINATION ${package_dir})

if(PROJECT_IS_TOP_LEVEL)
  set(CPACK_GENERATOR DEB)
  set(CPACK_INSTALL_CMAKE_PROJECTS "${PROJECT_BINARY_DIR};packseek;cli;/")
  set(CPACK_PACKAGE_CONTACT "packseek maintainers")
  set(CPACK_PACKAGE_DESCRIPTION_SUMMARY "Build and search Quickwit splits and Milvus V3 packs")
  set(CPACK_PACKAGE_DESCRIPTION "Searches read a few byte ranges of a file, on disk or at a URL.")
  set(CPACK_DEBIAN_FILE_NAME DEB-DEFAULT)
  set(CPACK_DEBIAN_PACKAGE_SHLIBDEPS ON)
  set(CPACK_STRIP_FILES ON)
  include(CPack)
endif()
