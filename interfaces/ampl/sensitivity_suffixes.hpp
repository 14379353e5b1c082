// sIPOPT's convention, from Pirnay, López-Negrete and Biegler (2012). A parameter is a variable that one
// equation holds at its value. Suffixes number those variables and equations alike, and give the values to
// predict the solution for.

#pragma once

#include "interfaces/ipopt/journal.hpp"
#include "problems/nl/reader.hpp"

namespace thalweg::ampl {

class SensitivityRequest {
 public:
  /// Throws an Error if the settings ask for something that the file's suffixes do not describe.
  SensitivityRequest(const nl::File& file, const ipopt::Settings& settings);

  /// Returns the suffixes for the .sol file. The reduced Hessian goes to the log, and doubts to the result's
  /// message.
  std::vector<nl::Suffix> answer(const Problem& problem, const Options& options, Result& result,
                                 ipopt::Journal& journal) const;

 private:
  struct Perturbation {
    Index variable, constraint;
    double value;
  };

  std::vector<std::vector<Perturbation>> steps_;
  std::vector<Index> independent_;  ///< the variables of the reduced Hessian
};

}  // namespace thalweg::ampl
