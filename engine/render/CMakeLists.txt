target_sources(hadal_engine PRIVATE
  auto_limit.cpp
  grid.cpp
  render.cpp
)
