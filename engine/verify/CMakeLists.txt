target_sources(hadal_engine PRIVATE
  attractor.cpp
  choice.cpp
  counts_file.cpp
  error_map.cpp
  input_file.cpp
  orbit_listing.cpp
  orbit_plot.cpp
  plain_orbit.cpp
  probe.cpp
  rule.cpp
  truth_file.cpp
  verify.cpp
)
