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
