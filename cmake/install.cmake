# What `cmake --install` and `cpack` lay down.

include(GNUInstallDirs)
include(CMakePackageConfigHelpers)

install(TARGETS sumout_command)
install(TARGETS sumout_shared EXPORT Sumout INCLUDES DESTINATION ${CMAKE_INSTALL_INCLUDEDIR})
install(DIRECTORY include/sumout TYPE INCLUDE)
install(FILES docs/sumout.1 DESTINATION ${CMAKE_INSTALL_MANDIR}/man1)
install(FILES README.md LICENSE DESTINATION ${CMAKE_INSTALL_DATAROOTDIR}/doc/sumout)
install(DIRECTORY docs examples DESTINATION ${CMAKE_INSTALL_DATAROOTDIR}/doc/sumout PATTERN sumout.1 EXCLUDE)

set(package_folder ${CMAKE_INSTALL_LIBDIR}/cmake/Sumout)
install(EXPORT Sumout NAMESPACE Sumout:: FILE SumoutConfig.cmake DESTINATION ${package_folder})
write_basic_package_version_file(SumoutConfigVersion.cmake COMPATIBILITY AnyNewerVersion)
install(FILES ${PROJECT_BINARY_DIR}/SumoutConfigVersion.cmake DESTINATION ${package_folder})

# Relative to the file itself, since the prefix can be chosen as late as the installation.
file(RELATIVE_PATH pkgconfig_to_headers ${CMAKE_INSTALL_FULL_LIBDIR}/pkgconfig ${CMAKE_INSTALL_FULL_INCLUDEDIR})
configure_file(cmake/sumout.pc.in sumout.pc @ONLY)
install(FILES ${PROJECT_BINARY_DIR}/sumout.pc DESTINATION ${CMAKE_INSTALL_LIBDIR}/pkgconfig)

set(CPACK_GENERATOR DEB)
set(CPACK_PACKAGE_CONTACT "The Sumout project")
set(CPACK_STRIP_FILES ON)
set(CPACK_DEBIAN_FILE_NAME DEB-DEFAULT)
set(CPACK_DEBIAN_PACKAGE_SECTION math)
set(CPACK_DEBIAN_PACKAGE_SHLIBDEPS ON)
set(CPACK_DEBIAN_PACKAGE_GENERATE_SHLIBS ON)
set(CPACK_DEBIAN_PACKAGE_SUGGESTS graphviz)
include(CPack)
