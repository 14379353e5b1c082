#pragma once

#include <map>
#include <string>
#include <vector>

#include "IpAlgTypes.hpp"
#include "IpReferenced.hpp"
#include "IpReturnCodes.hpp"

namespace Ipopt {

class IpoptCalculatedQuantities;
class IpoptData;
class IteratesVector;

/// A program's own model:   minimise f(x)   subject to   g_lower ≤ g(x) ≤ g_upper,   x_lower ≤ x ≤ x_upper.
///
/// A function returns false if it cannot answer. `new_x` is false if x is that of the evaluation before.
class IPOPTLIB_EXPORT TNLP : public ReferencedObject {
 public:
  // NOLINTBEGIN(performance-enum-size): programs cast these to and from int
  enum LinearityType { LINEAR, NON_LINEAR };
  enum IndexStyleEnum { C_STYLE = 0, FORTRAN_STYLE = 1 };
  // NOLINTEND(performance-enum-size)
  using StringMetaDataMapType = std::map<std::string, std::vector<std::string>>;
  using IntegerMetaDataMapType = std::map<std::string, std::vector<Index>>;
  using NumericMetaDataMapType = std::map<std::string, std::vector<Number>>;
  DECLARE_STD_EXCEPTION(INVALID_TNLP);

  TNLP() = default;
  TNLP(const TNLP&) = delete;
  TNLP& operator=(const TNLP&) = delete;
  ~TNLP() override;

  virtual bool get_nlp_info(Index& n, Index& m, Index& jacobian_entries, Index& hessian_entries,
                            IndexStyleEnum& first_index) = 0;
  virtual bool get_bounds_info(Index n, Number* x_lower, Number* x_upper, Index m, Number* g_lower,
                               Number* g_upper) = 0;
  /// The multipliers are wanted only with warm_start_init_point=yes.
  virtual bool get_starting_point(Index n, bool wants_x, Number* x, bool wants_z, Number* z_lower,
                                  Number* z_upper, Index m, bool wants_y, Number* y) = 0;

  virtual bool eval_f(Index n, const Number* x, bool new_x, Number& objective) = 0;
  virtual bool eval_grad_f(Index n, const Number* x, bool new_x, Number* gradient) = 0;
  virtual bool eval_g(Index n, const Number* x, bool new_x, Index m, Number* g) = 0;
  /// This and eval_h are first called with null values, to list their rows and columns.
  virtual bool eval_jac_g(Index n, const Number* x, bool new_x, Index m, Index entries, Index* rows,
                          Index* columns, Number* values) = 0;
  /// One triangle of the Hessian of objective_weight · f + yᵀg. If a program neither overrides this nor
  /// announces any entries, the Hessian is approximated.
  virtual bool eval_h(Index n, const Number* x, bool new_x, Number objective_weight, Index m, const Number* y,
                      bool new_y, Index entries, Index* rows, Index* columns, Number* values);

  virtual void finalize_solution(SolverReturn status, Index n, const Number* x, const Number* z_lower,
                                 const Number* z_upper, Index m, const Number* g, const Number* y,
                                 Number objective, const IpoptData* data,
                                 IpoptCalculatedQuantities* quantities) = 0;

  /// Asked with nlp_scaling_method=user-scaling.
  virtual bool get_scaling_parameters(Number& objective_scale, bool& scales_x, Index n, Number* x_scales,
                                      bool& scales_g, Index m, Number* g_scales);

  /// The strings under "idx_names" name the variables and constraints in the solver's messages.
  virtual bool get_var_con_metadata(Index n, StringMetaDataMapType& x_strings,
                                    IntegerMetaDataMapType& x_integers, NumericMetaDataMapType& x_numbers,
                                    Index m, StringMetaDataMapType& g_strings,
                                    IntegerMetaDataMapType& g_integers, NumericMetaDataMapType& g_numbers);
  /// Gets those back, just before finalize_solution.
  virtual void finalize_metadata(Index n, const StringMetaDataMapType& x_strings,
                                 const IntegerMetaDataMapType& x_integers,
                                 const NumericMetaDataMapType& x_numbers, Index m,
                                 const StringMetaDataMapType& g_strings,
                                 const IntegerMetaDataMapType& g_integers,
                                 const NumericMetaDataMapType& g_numbers);

  /// Called at the start and after each iteration. Returning false stops the solve.
  virtual bool intermediate_callback(AlgorithmMode mode, Index iteration, Number objective, Number violation,
                                     Number stationarity, Number mu, Number step_size, Number shift,
                                     Number dual_step, Number primal_step, Index trials,
                                     const IpoptData* data, IpoptCalculatedQuantities* quantities);

  /// These two work within intermediate_callback and finalize_solution. Any array may be null. `scaled`
  /// applies the scales that the program has given.
  bool get_curr_iterate(const IpoptData* data, IpoptCalculatedQuantities* quantities, bool scaled, Index n,
                        Number* x, Number* z_lower, Number* z_upper, Index m, Number* g, Number* y) const;
  bool get_curr_violations(const IpoptData* data, IpoptCalculatedQuantities* quantities, bool scaled, Index n,
                           Number* below_lower, Number* above_upper, Number* lower_products,
                           Number* upper_products, Number* lagrangian_gradient, Index m, Number* g_violations,
                           Number* g_products) const;

  // A program may override these hints, but thalweg does not ask for them.
  virtual bool get_variables_linearity(Index /*n*/, LinearityType* /*types*/) { return false; }
  virtual bool get_constraints_linearity(Index /*m*/, LinearityType* /*types*/) { return false; }
  virtual Index get_number_of_nonlinear_variables() { return -1; }
  virtual bool get_list_of_nonlinear_variables(Index /*count*/, Index* /*variables*/) { return false; }
  virtual bool get_warm_start_iterate(IteratesVector& /*iterate*/) { return false; }
};

}  // namespace Ipopt
