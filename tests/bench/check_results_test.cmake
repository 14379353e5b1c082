# The checker must pass a true solution, and catch a point that is infeasible or not stationary.
file(REMOVE_RECURSE ${WORK})
file(WRITE ${WORK}/list.txt "${MODEL}\n")
execute_process(COMMAND ${PROGRAM} batch list.txt --csv runs.csv --results results
                WORKING_DIRECTORY ${WORK} COMMAND_ERROR_IS_FATAL ANY)
file(READ ${WORK}/results/pendulum.json result)

function(expect pattern text)
  file(WRITE ${WORK}/results/pendulum.json "${text}")
  execute_process(COMMAND ${PYTHON} -B ${CHECKER} runs.csv results --program ${PROGRAM}
                  WORKING_DIRECTORY ${WORK} OUTPUT_VARIABLE output ERROR_VARIABLE output)
  if(NOT output MATCHES "${pattern}")
    message(FATAL_ERROR "expected ${pattern}, and got: ${output}")
  endif()
endfunction()

expect("^1 of 1 solved; 0 false" "${result}")
string(JSON wrong_multiplier SET "${result}" y 5 100)
expect("stationarity.*0 of 1 solved; 1 false" "${wrong_multiplier}")
string(JSON wrong_point SET "${result}" x 5 7)
expect("0 of 1 solved; 1 false" "${wrong_point}")
