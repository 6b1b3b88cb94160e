target_sources(hadal_engine PRIVATE
  attractor.cpp
  choice.cpp
  plain_orbit.cpp
  probe.cpp
  rule.cpp
  verify.cpp
)
