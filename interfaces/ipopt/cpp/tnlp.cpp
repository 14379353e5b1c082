// What a TNLP inherits.

#include "interfaces/ipopt/containment.hpp"
#include "interfaces/ipopt/cpp/tnlp_solve.hpp"
#include "interfaces/ipopt/include/IpIpoptData.hpp"

namespace Ipopt {

TNLP::~TNLP() = default;

bool TNLP::eval_h(Index, const Number*, bool, Number, Index, const Number*, bool, Index, Index*, Index*,
                  Number*) {
  return false;
}

bool TNLP::get_scaling_parameters(Number&, bool&, Index, Number*, bool&, Index, Number*) { return false; }

bool TNLP::get_var_con_metadata(Index, StringMetaDataMapType&, IntegerMetaDataMapType&,
                                NumericMetaDataMapType&, Index, StringMetaDataMapType&,
                                IntegerMetaDataMapType&, NumericMetaDataMapType&) {
  return false;
}

void TNLP::finalize_metadata(Index, const StringMetaDataMapType&, const IntegerMetaDataMapType&,
                             const NumericMetaDataMapType&, Index, const StringMetaDataMapType&,
                             const IntegerMetaDataMapType&, const NumericMetaDataMapType&) {}

bool TNLP::intermediate_callback(AlgorithmMode, Index, Number, Number, Number, Number, Number, Number, Number,
                                 Number, Index, const IpoptData*, IpoptCalculatedQuantities*) {
  return true;
}

bool TNLP::get_curr_iterate(const IpoptData* data, IpoptCalculatedQuantities* /*quantities*/, bool scaled,
                            Index n, Number* x, Number* z_lower, Number* z_upper, Index m, Number* g,
                            Number* y) const {
  const thalweg::ipopt::PointArrays out{x, z_lower, z_upper, g, y};
  return data != nullptr &&
         thalweg::ipopt::succeeds([&] { data->solve_->state().copy_to(out, scaled, n, m); });
}

bool TNLP::get_curr_violations(const IpoptData* data, IpoptCalculatedQuantities* /*quantities*/, bool scaled,
                               Index n, Number* below_lower, Number* above_upper, Number* lower_products,
                               Number* upper_products, Number* lagrangian_gradient, Index m,
                               Number* g_violations, Number* g_products) const {
  const thalweg::ipopt::ViolationArrays out{below_lower,         above_upper,  lower_products, upper_products,
                                            lagrangian_gradient, g_violations, g_products};
  return data != nullptr &&
         thalweg::ipopt::succeeds([&] { data->solve_->state().copy_to(out, scaled, n, m); });
}

}  // namespace Ipopt
