target_sources(hadal_tests PRIVATE
  files_test.cpp
  orbit_test.cpp
  scenes.cpp
  verify_test.cpp
)
set_source_files_properties(scenes.cpp TARGET_DIRECTORY hadal_tests
  PROPERTIES COMPILE_DEFINITIONS HADAL_TESTS_FOLDER="${PROJECT_SOURCE_DIR}/tests"
)
