find_package(Catch2 REQUIRED)
find_package(CLI11 REQUIRED)
find_package(nlohmann_json REQUIRED)
find_package(PNG REQUIRED)

file(GLOB sources CONFIGURE_DEPENDS files.cpp */*.cpp)
list(FILTER sources EXCLUDE REGEX "/(bench|consumer|fuzz)/[^/]*$")
add_executable(hadal_tests ${sources})
target_link_libraries(hadal_tests PRIVATE hadal::hadal hadal_engine nlohmann_json::nlohmann_json PNG::PNG)
# Optimising Catch2's macros takes longer than running them.
target_compile_options(hadal_tests PRIVATE -O0)

if(Catch2_VERSION VERSION_LESS 3)
  target_sources(hadal_tests PRIVATE catch_main.cpp)
  target_link_libraries(hadal_tests PRIVATE Catch2::Catch2)
else()
  target_link_libraries(hadal_tests PRIVATE Catch2::Catch2WithMain)
endif()

add_dependencies(hadal_tests hadal)
set_source_files_properties(cli/program.cpp PROPERTIES COMPILE_DEFINITIONS HADAL_PROGRAM="${PROJECT_BINARY_DIR}/hadal")
set_source_files_properties(files.cpp PROPERTIES COMPILE_DEFINITIONS HADAL_SOURCE="${PROJECT_SOURCE_DIR}")

hadal_unite_by_folder(hadal_tests)

# tests/fuzz has a build of its own. This only lets the linter find the flags.
add_library(hadal_fuzz_targets OBJECT EXCLUDE_FROM_ALL fuzz/targets.cpp)
target_link_libraries(hadal_fuzz_targets PRIVATE hadal_engine)

add_subdirectory(bench)

add_test(NAME hadal_tests COMMAND hadal_tests)
