# The program, and the package against which set-ups are built outside the tree.
include(GNUInstallDirs)
include(CMakePackageConfigHelpers)

add_library(mhd_setup INTERFACE)
add_library(mhd::setup ALIAS mhd_setup)
set_target_properties(mhd_setup PROPERTIES EXPORT_NAME setup)
target_compile_features(mhd_setup INTERFACE cxx_std_20)
target_include_directories(mhd_setup INTERFACE
  $<BUILD_INTERFACE:${PROJECT_SOURCE_DIR}/include> $<INSTALL_INTERFACE:${CMAKE_INSTALL_INCLUDEDIR}>)

set(package_directory ${CMAKE_INSTALL_DATADIR}/cmake/mhd)
install(TARGETS mhd mhd_setup EXPORT mhd)
install(DIRECTORY include/mhd TYPE INCLUDE)
install(DIRECTORY configs DESTINATION ${CMAKE_INSTALL_DATADIR}/mhd)
install(EXPORT mhd NAMESPACE mhd:: FILE mhdConfig.cmake DESTINATION ${package_directory})
write_basic_package_version_file(mhdConfigVersion.cmake COMPATIBILITY AnyNewerVersion
                                 ARCH_INDEPENDENT)
install(FILES ${PROJECT_BINARY_DIR}/mhdConfigVersion.cmake DESTINATION ${package_directory})
