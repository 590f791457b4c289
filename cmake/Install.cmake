# What `cmake --install` and CPack leave. The components are `library` for C++, `cli` or `portable`
# for the command line, and `data` for the explorer and the licences.
include(CMakePackageConfigHelpers)

install(TARGETS packseek_cli COMPONENT cli)
install(FILES ${PROJECT_SOURCE_DIR}/LICENSE ${PROJECT_SOURCE_DIR}/NOTICE
        DESTINATION ${CMAKE_INSTALL_DATADIR}/doc/packseek COMPONENT data)
install(DIRECTORY ${PROJECT_SOURCE_DIR}/examples/explorer ${PROJECT_SOURCE_DIR}/dist
        DESTINATION ${CMAKE_INSTALL_DATADIR}/packseek COMPONENT data OPTIONAL
        PATTERN types EXCLUDE PATTERN *-inlined.js EXCLUDE)

# An installed library needs an installed Abseil.
get_target_property(abseil_is_installed absl::statusor IMPORTED)
if(abseil_is_installed)
  set(package_dir ${CMAKE_INSTALL_LIBDIR}/cmake/packseek)
  write_basic_package_version_file(packseekConfigVersion.cmake COMPATIBILITY AnyNewerVersion)
  install(TARGETS packseek EXPORT packseekTargets COMPONENT library)
  install(DIRECTORY ${PROJECT_SOURCE_DIR}/include/ TYPE INCLUDE COMPONENT library)
  install(EXPORT packseekTargets NAMESPACE packseek:: DESTINATION ${package_dir} COMPONENT library)
  install(FILES ${PROJECT_SOURCE_DIR}/cmake/packseekConfig.cmake
                ${CMAKE_CURRENT_BINARY_DIR}/packseekConfigVersion.cmake
          DESTINATION ${package_dir} COMPONENT library)
endif()

if(PROJECT_IS_TOP_LEVEL)
  set(CPACK_GENERATOR DEB)
  set(CPACK_INSTALL_CMAKE_PROJECTS "${PROJECT_BINARY_DIR};packseek;cli;/" "${PROJECT_BINARY_DIR};packseek;data;/")
  set(CPACK_PACKAGE_CONTACT "packseek maintainers")
  set(CPACK_PACKAGE_DESCRIPTION_SUMMARY "Build and search Quickwit splits and Milvus V3 packs")
  set(CPACK_PACKAGE_DESCRIPTION "Searches read a few byte ranges of a file, on disk or at a URL.")
  set(CPACK_DEBIAN_FILE_NAME DEB-DEFAULT)
  set(CPACK_DEBIAN_PACKAGE_SHLIBDEPS ON)
  set(CPACK_DEBIAN_PACKAGE_RECOMMENDS ca-certificates)
  set(CPACK_STRIP_FILES ON)
  include(CPack)
endif()
