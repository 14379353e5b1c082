#pragma once

#include <cstdint>
#include <optional>
#include <string>
#include <vector>

#include "problems/sif/data.hpp"

namespace thalweg::mps {

/// What the sections of a file say.
struct Contents {
  struct Row {
    char kind;  ///< N, E, G or L
    double right_side = 0;
    std::optional<double> range;
  };
  struct Column {
    std::optional<double> lower, upper;
    bool integer = false;
  };
  struct Coefficient {
    Index row, column;
    double value;
    int line;
  };
  /// How a section lists Q, and what it adds to its row.
  enum class Form : std::uint8_t {
    triangle,  ///< QUADOBJ and QSECTION: ½ xᵀQx from one triangle
    halved,    ///< QMATRIX: ½ xᵀQx from the whole matrix
    whole,     ///< QCMATRIX: xᵀQx from the whole matrix
  };
  struct Quadratic {
    std::optional<Index> row;  ///< the objective if it has none
    Form form;
    std::vector<sif::Data::Entry> entries;
  };

  std::string name;
  bool maximise = false;
  std::optional<Index> objective;
  sif::NameTable row_names, column_names;
  std::vector<Row> rows;
  std::vector<Column> columns;
  std::vector<Coefficient> coefficients;
  std::vector<Quadratic> quadratics;
  int first_integer_line = 0;
  std::vector<std::string> notes;
};

}  // namespace thalweg::mps
