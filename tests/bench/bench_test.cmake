# Runs thalweg-bench on one model, and checks its report. Needs bench/install-ipopt.

execute_process(COMMAND ${BENCH} --peer ipopt --json bench.json ${MODEL} COMMAND_ERROR_IS_FATAL ANY)
file(READ bench.json report)
string(JSON peer GET ${report} peer)
string(JSON compared GET ${report} compared)
foreach(solver thalweg ipopt)
  string(JSON objective GET ${report} files 0 ${solver} objective)
  string(SUBSTRING ${objective} 0 6 ${solver})
endforeach()
if(NOT peer MATCHES "^Ipopt version 3\\.14.*linear solver" OR NOT compared EQUAL 1 OR NOT thalweg STREQUAL ipopt)
  message(FATAL_ERROR "unexpected report: ${report}")
endif()

# Ipopt relaxes bounds by 1e-8, which for min 1e6 x with x >= 0 gives it the lower objective.
file(WRITE steep.nl "g3 1 1 0\n1 0 1 0 0\n0 0\n0 0\n0 0 0\n0 0 0 1\n0 0 0 0 0\n0 1\n0 0\n0 0 0 0 0\n"
                    "O0 0\nn0\nb\n2 0\nk0\nG0 1\n0 1e6\n")
execute_process(COMMAND ${BENCH} --peer ipopt --json bench.json steep.nl COMMAND_ERROR_IS_FATAL ANY)
file(READ bench.json report)
string(JSON compared GET ${report} compared)
string(JSON worse GET ${report} worse 0)
if(NOT compared EQUAL 0 OR NOT worse STREQUAL steep)
  message(FATAL_ERROR "a worse objective was counted: ${report}")
endif()
