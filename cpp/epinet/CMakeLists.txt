add_library(epinet STATIC)
# One translation unit per folder: the standard headers take longer to compile than the code does.
set_target_properties(epinet PROPERTIES UNITY_BUILD ON UNITY_BUILD_MODE GROUP)
foreach(folder runtime graph builders engines io)
  file(GLOB sources CONFIGURE_DEPENDS ${folder}/*.cpp)
  target_sources(epinet PRIVATE ${sources})
  set_source_files_properties(${sources} PROPERTIES UNITY_GROUP ${folder})
endforeach()
add_library(epinet::epinet ALIAS epinet)
epinet_enable_warnings(epinet)

target_include_directories(epinet PUBLIC $<BUILD_INTERFACE:${PROJECT_SOURCE_DIR}/cpp>)
target_compile_features(epinet PUBLIC cxx_std_20)
target_compile_definitions(epinet PUBLIC EPINET_VERSION="${PROJECT_VERSION}")
# Fused multiply-adds would make results depend on the processor. The other flags let loops
# vectorise and change no value.
target_compile_options(epinet PUBLIC -ffp-contract=off
                              PRIVATE -fno-math-errno -fno-trapping-math -fopenmp-simd)

find_package(Threads REQUIRED)
target_link_libraries(epinet PRIVATE Threads::Threads)
if(EPINET_OPENMP)
  find_package(OpenMP COMPONENTS CXX)
endif()
if(EPINET_OPENMP AND OpenMP_CXX_FOUND)
  target_link_libraries(epinet PRIVATE OpenMP::OpenMP_CXX)
else()
  message(WARNING "Building without OpenMP: epinet will run on one thread.")
endif()
