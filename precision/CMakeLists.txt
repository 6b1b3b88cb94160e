find_package(Boost 1.74 REQUIRED CONFIG)
find_package(hwy REQUIRED)
pkg_check_modules(mpfr REQUIRED IMPORTED_TARGET mpfr gmp)

add_library(hadal_precision STATIC
  avx2_squarer.cpp
  big_float.cpp
  big_squarer.cpp
  decimal.cpp
  digits.cpp
  fft.cpp
  fft_squarer.cpp
  ifma_squarer.cpp
  instruction_set.cpp
  partner.cpp
  word_squarer.cpp
)
target_link_libraries(hadal_precision PUBLIC Boost::headers PkgConfig::mpfr hwy::hwy)
# The fixed-point squarers use the same names for their parts.
set_source_files_properties(avx2_squarer.cpp fft.cpp word_squarer.cpp PROPERTIES SKIP_UNITY_BUILD_INCLUSION ON)
