# A project of its own, as it needs Clang and only the readers. See `run`.
cmake_minimum_required(VERSION 3.20)
project(hadal_fuzz LANGUAGES CXX)

set(CMAKE_CXX_STANDARD 20)
set(CMAKE_CXX_EXTENSIONS OFF)
get_filename_component(root ../.. ABSOLUTE)

find_package(fmt REQUIRED)
find_package(tomlplusplus REQUIRED)
find_package(PkgConfig REQUIRED)
pkg_check_modules(libraries REQUIRED IMPORTED_TARGET mpfr gmp libpng zlib)

file(GLOB readers CONFIGURE_DEPENDS ${root}/engine/scene_formats/*.cpp ${root}/engine/scene/*.cpp ${root}/engine/text/*.cpp)
set(others
  engine/formula/formula.cpp engine/formula/steps.cpp engine/formula/whole_set.cpp engine/image_files/png_text.cpp
  engine/shading/mixing.cpp engine/shading/palette.cpp engine/shading/srgb.cpp
  engine/storage/bytes.cpp engine/storage/file_system.cpp engine/storage/input_file.cpp engine/storage/output_file.cpp
  engine/verify/counts_file.cpp engine/verify/truth_file.cpp
  precision/big_float.cpp precision/decimal.cpp precision/instruction_set.cpp
)
list(TRANSFORM others PREPEND ${root}/)

add_executable(hadal_fuzz targets.cpp ${readers} ${others})
target_include_directories(hadal_fuzz PRIVATE ${root} ${root}/engine/include)
target_link_libraries(hadal_fuzz PRIVATE fmt::fmt PkgConfig::libraries tomlplusplus::tomlplusplus)
target_compile_definitions(hadal_fuzz PRIVATE _GLIBCXX_ASSERTIONS)
set(sanitizers -fsanitize=fuzzer,address,undefined -fno-sanitize-recover=all)
target_compile_options(hadal_fuzz PRIVATE -O1 -gline-tables-only ${sanitizers})
target_link_options(hadal_fuzz PRIVATE ${sanitizers})
