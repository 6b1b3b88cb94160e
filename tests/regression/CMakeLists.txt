target_sources(hadal_tests PRIVATE
  exact_test.cpp
  faults_test.cpp
  suite_test.cpp
)
