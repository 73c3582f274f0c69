# Each model in this folder is a library target of its own name. With CMake or the Pico SDK:
#     add_subdirectory(path/to/this/folder)
#     target_link_libraries(your_program model)
# With ESP-IDF, put this folder under your project's components.
cmake_minimum_required(VERSION 3.13)
set(here "${CMAKE_CURRENT_LIST_DIR}")

if(ESP_PLATFORM AND COMPONENT_DIR STREQUAL here)
  file(GLOB sources "${here}/*.c")
  list(REMOVE_ITEM sources "${here}/example.c" "${here}/line.c")
  idf_component_register(SRCS ${sources} INCLUDE_DIRS .)
  return()
endif()

project(mlpbp_export C)
add_compile_options(-ffunction-sections -fdata-sections) # so that a linker can drop what is unused

if(NOT TARGET mlpbp) # several exports share one library
  add_library(mlpbp STATIC mlpbp.c)
  target_include_directories(mlpbp INTERFACE library)
  target_link_libraries(mlpbp PUBLIC -lm)
  if(CMAKE_C_COMPILER MATCHES "avr-gcc")
    enable_language(ASM)
    target_sources(mlpbp PRIVATE mlpbp_avr.S)
  endif()
endif()

file(GLOB models RELATIVE "${here}" CONFIGURE_DEPENDS "${here}/*_data.h")
list(TRANSFORM models REPLACE "_data\\.h$" "")
foreach(model IN LISTS models)
  file(GLOB sources "${here}/${model}.c" "${here}/${model}_window.c")
  add_library(${model} STATIC ${sources})
  target_include_directories(${model} PUBLIC .)
  target_link_libraries(${model} PUBLIC mlpbp)
endforeach()

if(CMAKE_SOURCE_DIR STREQUAL here AND EXISTS "${here}/example.c")
  add_executable(example example.c line.c)
  target_link_libraries(example ${models})
endif()
