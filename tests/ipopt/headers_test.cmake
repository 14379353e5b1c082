file(GLOB headers ${HEADERS}/coin/*.hpp)
if(NOT headers)
  message(FATAL_ERROR "There are no headers in ${HEADERS}/coin")
endif()
execute_process(
  COMMAND ${COMPILER} -std=c++11 -fsyntax-only -Wall -Wextra -Wpedantic -Wshadow -Werror -I${HEADERS} -x c++ ${headers}
  COMMAND_ERROR_IS_FATAL ANY)
execute_process(
  COMMAND ${COMPILER} -std=c++11 -fsyntax-only -Wall -Wextra -Wpedantic -Werror -I${HEADERS}
          -include ${MODEL} -x c++ ${HEADERS}/coin/IpStdCInterface.h
  COMMAND_ERROR_IS_FATAL ANY)
