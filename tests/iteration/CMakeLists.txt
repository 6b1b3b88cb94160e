target_sources(hadal_tests PRIVATE
  cache_test.cpp
  descent.cpp
  interior_test.cpp
  ladder_test.cpp
  nucleus.cpp
  perturbation_test.cpp
  ../precision/lanes_test.cpp
  ../precision/squarer_test.cpp
  ../precision/wide_test.cpp
)
