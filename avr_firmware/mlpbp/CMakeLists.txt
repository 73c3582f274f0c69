# With CMake or the Pico SDK:
#     add_subdirectory(path/to/mlpbp)
#     target_link_libraries(your_program mlpbp)
# With ESP-IDF, put this folder under your project's components.
cmake_minimum_required(VERSION 3.13)
file(GLOB sources "${CMAKE_CURRENT_LIST_DIR}/src/*.c")

if(ESP_PLATFORM AND COMPONENT_DIR STREQUAL CMAKE_CURRENT_LIST_DIR)
  idf_component_register(SRCS ${sources} INCLUDE_DIRS src)
  return()
endif()

project(mlpbp C)
if(NOT TARGET mlpbp) # an exported model may have brought it
  add_library(mlpbp STATIC ${sources})
  target_compile_features(mlpbp PRIVATE c_std_99)
  target_compile_options(mlpbp PRIVATE -ffunction-sections -fdata-sections)
  target_link_libraries(mlpbp PUBLIC -lm)
  if(CMAKE_C_COMPILER MATCHES "avr-gcc")
    enable_language(ASM)
    file(GLOB assembly "${CMAKE_CURRENT_LIST_DIR}/src/*.S")
    target_sources(mlpbp PRIVATE ${assembly})
  endif()
  target_include_directories(mlpbp PUBLIC src)
endif()
