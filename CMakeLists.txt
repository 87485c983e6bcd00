cmake_minimum_required(VERSION 3.21)
project(mhd VERSION 1.0.0 LANGUAGES C CXX
        DESCRIPTION "Non-ideal MHD with Runge-Kutta-Gegenbauer super-time-stepping")

set(CMAKE_CXX_STANDARD 20)
set(CMAKE_CXX_STANDARD_REQUIRED ON)
set(CMAKE_CXX_EXTENSIONS OFF)
set(CMAKE_CXX_SCAN_FOR_MODULES OFF)
set(CMAKE_EXPORT_COMPILE_COMMANDS ON)
if(NOT CMAKE_BUILD_TYPE)
  set(CMAKE_BUILD_TYPE Release CACHE STRING "" FORCE)
endif()

set(MHD_ARCH native CACHE STRING "The processor to build for, as the compiler's -march")
option(MHD_SANITIZE "Build with AddressSanitizer and UBSan" OFF)
option(MHD_SCALAR "Give kernels one point in place of a vector, as a GPU does; for tests" OFF)
option(MHD_TESTS "Build the tests and the kernel benchmarks" OFF)

include(cmake/Dependencies.cmake)

# Without contraction into fused multiply-adds, a value has the same bits wherever it is computed:
# in any lane, tile or rank, and in its mirror image.
add_compile_options(-march=${MHD_ARCH} -ffp-contract=off -fno-math-errno -Wall -Wextra)
if(CMAKE_CXX_COMPILER_ID STREQUAL GNU)
  # Lets a struct of many vectors live in registers; GCC otherwise copies it through memory.
  add_compile_options(--param=sra-max-scalarization-size-Ospeed=4096)
endif()
if(CMAKE_CXX_COMPILER_ID STREQUAL GNU AND CMAKE_CXX_COMPILER_VERSION VERSION_LESS 13)
  # False alarms in GCC 12's own AVX-512 and string headers.
  add_compile_options(-Wno-uninitialized -Wno-maybe-uninitialized -Wno-restrict)
endif()
if(MHD_SCALAR)
  add_compile_definitions(MHD_SCALAR)
endif()
if(MHD_SANITIZE)
  add_compile_options(-fsanitize=address,undefined -fno-sanitize-recover=all)
  add_link_options(-fsanitize=address,undefined)
  # Checks on each of the solvers' thousands of temporaries would take many minutes to compile.
  set_source_files_properties(src/terms/flow/riemann_rows.cpp PROPERTIES COMPILE_OPTIONS
    "-fno-sanitize-address-use-after-scope;-fno-sanitize=null,alignment,pointer-overflow,object-size")
endif()

include(cmake/BuiltInSetups.cmake)
file(GLOB core_sources CONFIGURE_DEPENDS src/*/*.cpp src/*/*/*.cpp src/*/*/*/*.cpp)
add_library(mhd_core STATIC ${core_sources} ${setup_sources})
target_include_directories(mhd_core PUBLIC src include)
target_include_directories(mhd_core SYSTEM PUBLIC ${XSIMD_INCLUDE_DIR} ${BOOST_MATH_INCLUDE_DIR})
target_compile_definitions(mhd_core PUBLIC OMPI_SKIP_MPICXX MPICH_SKIP_MPICXX)
set_source_files_properties(src/app/build_info.cpp PROPERTIES
                            COMPILE_DEFINITIONS MHD_VERSION="${PROJECT_VERSION}")
# These are read once for all files. clang-tidy runs without them, and so finds a missing #include.
target_precompile_headers(mhd_core PRIVATE <filesystem> <numbers> <numeric> <fmt/format.h>
  <fmt/ranges.h> src/grid/operators.hpp src/mesh/boundary_conditions.hpp)
# Set-ups see the public header alone, and the others have flags of their own.
set_source_files_properties(${setup_sources} src/app/build_info.cpp src/terms/flow/riemann_rows.cpp
                            PROPERTIES SKIP_PRECOMPILE_HEADERS ON)
# A run spends little time in these, and they take twice as long to compile if they are fully
# optimised. Only GCC 12 and older share a precompiled header between levels of optimisation.
file(GLOB seldom_run src/config/*.cpp src/input/*.cpp src/terms/*/read_*.cpp
     src/app/command_line.cpp src/app/console.cpp src/app/run.cpp
     src/app/load_settings.cpp src/app/recorder.cpp src/app/resume.cpp src/app/simulation.cpp
     src/io/checkpoint.cpp src/io/run_directory.cpp src/io/xdmf.cpp)
if(CMAKE_CXX_COMPILER_ID STREQUAL GNU AND CMAKE_CXX_COMPILER_VERSION VERSION_LESS 13)
  set_source_files_properties(${seldom_run} PROPERTIES COMPILE_OPTIONS $<$<CONFIG:Release>:-O1>)
endif()
target_link_libraries(mhd_core
  PUBLIC MPI::MPI_C fmt::fmt nlohmann_json::nlohmann_json
  PRIVATE HDF5::HDF5 LAPACK::LAPACK ${yaml_target} CLI11::CLI11 Threads::Threads ${CMAKE_DL_LIBS})

add_executable(mhd src/main.cpp src/processor_check.cpp)
target_link_libraries(mhd PRIVATE mhd_core)

include(cmake/Install.cmake)

if(MHD_TESTS)
  enable_testing()
  add_subdirectory(tests)
endif()
