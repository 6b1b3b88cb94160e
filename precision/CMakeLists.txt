add_library(hadal_precision STATIC
  big_float.cpp
  big_squarer.cpp
  decimal.cpp
  ifma_squarer.cpp
  instruction_set.cpp
)
target_include_directories(hadal_precision PUBLIC ${PROJECT_SOURCE_DIR})
target_link_libraries(hadal_precision PUBLIC Boost::headers PkgConfig::mpfr hwy::hwy)
