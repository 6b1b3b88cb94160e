add_library(hadal_precision STATIC
  avx2_squarer.cpp
  big_float.cpp
  big_squarer.cpp
  decimal.cpp
  digits.cpp
  ifma_squarer.cpp
  instruction_set.cpp
)
target_include_directories(hadal_precision PUBLIC ${PROJECT_SOURCE_DIR})
target_link_libraries(hadal_precision PUBLIC Boost::headers PkgConfig::mpfr hwy::hwy)
# The two fixed-point squarers use the same names for their parts.
set_source_files_properties(avx2_squarer.cpp PROPERTIES SKIP_UNITY_BUILD_INCLUSION ON)
