# The program, and what it shares with the stand-in for Ipopt's library.

if(THALWEG_PROGRAM OR THALWEG_IPOPT)
  add_library(thalweg_ipopt_common STATIC)
  thalweg_target(thalweg_ipopt_common)
  thalweg_sources(thalweg_ipopt_common interfaces/ipopt journal.cpp option_names.cpp option_text.cpp settings.cpp)
  target_link_libraries(thalweg_ipopt_common PUBLIC thalweg_internal)
endif()

if(THALWEG_PROGRAM)
  add_library(thalweg_commands STATIC interfaces/cli/command_line.cpp)
  thalweg_target(thalweg_commands)
  thalweg_sources(thalweg_commands interfaces
    answers.cpp commands.cpp json_formats.cpp power_flow_json.cpp result_table.cpp solve_watch.cpp streams.cpp)
  thalweg_sources(thalweg_commands interfaces/ampl
    protocol.cpp sensitivity_suffixes.cpp sol_file.cpp)
  thalweg_sources(thalweg_commands interfaces/campaign
    batch.cpp child.cpp collection.cpp csv.cpp job.cpp ledger.cpp record.cpp)
  thalweg_sources(thalweg_commands interfaces/devices
    checks.cpp devices.cpp samples.cpp)
  thalweg_sources(thalweg_commands interfaces/report
    comparison.cpp html.cpp plot.cpp report.cpp)
  target_link_libraries(thalweg_commands
    PUBLIC thalweg_ipopt_common
    PRIVATE CLI11::CLI11 nlohmann_json::nlohmann_json)
  # Parsing arguments is over in a moment, and optimising CLI11 takes half a minute.
  set_property(SOURCE interfaces/cli/command_line.cpp PROPERTY COMPILE_OPTIONS -O0)

  add_executable(thalweg_program interfaces/cli/main.cpp)
  thalweg_target(thalweg_program)
  set_target_properties(thalweg_program PROPERTIES OUTPUT_NAME thalweg)
  target_link_libraries(thalweg_program PRIVATE thalweg_commands)
  if(THALWEG_MODULES)
    add_dependencies(thalweg_program ${THALWEG_MODULES})
  endif()
endif()
