target_sources(hadal_engine PRIVATE
  course.cpp
  cycle.cpp
  iterator.cpp
  kernels.cpp
  loop_map.cpp
  looper.cpp
  plain_mpfr.cpp
  walker.cpp
  workshop.cpp
)
