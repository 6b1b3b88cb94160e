# A project of its own, as it needs only the library, built with the thread sanitizer. `./dev races` runs it.
cmake_minimum_required(VERSION 3.21)
project(hadal_races LANGUAGES CXX)

string(APPEND CMAKE_CXX_FLAGS " -O1 -g1 -fsanitize=thread")
add_subdirectory(../.. hadal)
add_executable(hadal_races main.cpp)
target_link_libraries(hadal_races PRIVATE hadal::hadal)
