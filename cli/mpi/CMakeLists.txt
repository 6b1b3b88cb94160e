set(MPI_CXX_SKIP_MPICXX ON)
find_package(MPI QUIET COMPONENTS CXX)
if(NOT MPI_CXX_FOUND)
  message(STATUS "No MPI: hadal will not run under mpirun")
  return()
endif()

hadal_add_module(mpi network.cpp MPI::MPI_CXX)
