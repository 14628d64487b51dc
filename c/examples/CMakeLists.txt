cmake_minimum_required(VERSION 3.16)
project(planish_example C)

find_package(planish 0.1 REQUIRED)

foreach(library planish static)
    add_executable(denoise_${library} denoise.c)
    target_link_libraries(denoise_${library} planish::${library} $<$<NOT:$<BOOL:${MSVC}>>:m>)
endforeach()
