include(${CMAKE_CURRENT_LIST_DIR}/hadal-targets.cmake)
