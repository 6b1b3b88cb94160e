target_sources(hadal_engine PRIVATE
  checkpoint.cpp
  clearance.cpp
  leaves.cpp
  orbit.cpp
  reference.cpp
  skip_table.cpp
  tracer.cpp
  trap.cpp
)
