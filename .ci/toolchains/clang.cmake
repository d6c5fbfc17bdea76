# As near to macOS as Linux comes: Clang with libc++, and no OpenMP.
set(CMAKE_CXX_COMPILER clang++-16)
set(CMAKE_CXX_FLAGS_INIT -stdlib=libc++)
set(EPINET_OPENMP OFF CACHE BOOL "")
# LLVM's unwinder must not come before GCC's, which the C++ in matplotlib's Linux wheel relies on.
set(CMAKE_MODULE_LINKER_FLAGS_INIT "-Wl,--push-state,--no-as-needed -lgcc_s -Wl,--pop-state")
