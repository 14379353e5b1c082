#include "tests/support/asl_oracle.hpp"

#include <stdexcept>

// Last, since it defines many common words as macros.
#include <asl.h>

namespace thalweg::testing::asl_oracle {
namespace {

struct Library {
  Library(int kind, const std::string& stub)
      : asl(ASL_alloc(kind)), file(jac0dim(stub.c_str(), static_cast<ftnlen>(stub.size()))) {}
  Library(const Library&) = delete;
  Library& operator=(const Library&) = delete;
  ~Library() { ASL_free(&asl); }

  ASL* asl;
  FILE* file;
};

void require(bool holds, const char* action) {
  if (!holds) throw std::runtime_error(std::string("the AMPL Solver Library cannot ") + action);
}

}  // namespace

PointEvaluation evaluate(const std::string& stub, std::vector<double> x, std::vector<double> y,
                         std::vector<double> v) {
  const Library library(v.empty() ? ASL_read_fg : ASL_read_pfgh, stub);
  ASL* asl = library.asl;
  require((v.empty() ? fg_read(library.file, ASL_return_read_err)
                     : pfgh_read(library.file, ASL_return_read_err | ASL_findgroups)) == 0,
          "read the model");
  const std::vector<double> zero(x.size());
  PointEvaluation at{0, zero, std::vector<double>(y.size()), zero, zero};
  std::vector<double> jacobian(nzc), weights(n_obj);
  fint error = 0;
  if (n_obj > 0) {
    at.objective = objval(0, x.data(), &error);
    objgrd(0, x.data(), at.gradient.data(), &error);
    weights[0] = 1;
  }
  conval(x.data(), at.constraints.data(), &error);
  jacval(x.data(), jacobian.data(), &error);
  require(error == 0, "evaluate the model");
  for (int i = 0; i < n_con; ++i) {
    for (const cgrad* entry = Cgrad[i]; entry != nullptr; entry = entry->next)
      at.jacobian_transpose_y[entry->varno] += y[i] * jacobian[entry->goff];
  }
  if (v.empty()) return at;
  hvinit(-1, weights.data(), y.data());
  hvcomp(at.hessian_times_v.data(), v.data(), -1, weights.data(), y.data());
  return at;
}

void write_as_binary(const std::string& stub, const std::string& new_stub) {
  const Library library(ASL_read_fg, stub);
  ASL* asl = library.asl;
  require(fg_wread(library.file, ASL_return_read_err | ASL_keep_all_suffixes) == 0, "read the model");
  require(fg_write(new_stub.c_str(), nullptr, ASL_write_binary) == 0, "write the model");
}

Solution read_solution(const std::string& stub) {
  const Library library(ASL_read_fg, stub);
  ASL* asl = library.asl;
  require(fg_read(library.file, ASL_return_read_err) == 0, "read the model");
  double *x = nullptr, *y = nullptr;
  char* message = read_soln(&x, &y);
  require(message != nullptr && x != nullptr, "read the solution");
  Solution solution{message, {x, x + n_var}, {y, y != nullptr ? y + n_con : y}, solve_result_num};
  for (void* memory : std::initializer_list<void*>{message, x, y}) free(memory);
  return solution;
}

}  // namespace thalweg::testing::asl_oracle
