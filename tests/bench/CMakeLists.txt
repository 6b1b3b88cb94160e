add_executable(hadal_bench baseline.cpp main.cpp process.cpp videos.cpp)
target_link_libraries(hadal_bench PRIVATE hadal_engine CLI11::CLI11)
target_compile_definitions(hadal_bench PRIVATE
  HADAL_PROGRAM="${PROJECT_BINARY_DIR}/hadal"
  HADAL_HARD_VIEWS="${CMAKE_CURRENT_SOURCE_DIR}/views"
  HADAL_SCENES="${PROJECT_SOURCE_DIR}/scenes"
)
add_dependencies(hadal_bench hadal)
