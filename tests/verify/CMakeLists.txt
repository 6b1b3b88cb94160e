target_sources(hadal_tests PRIVATE
  scenes.cpp
  verify_test.cpp
)
