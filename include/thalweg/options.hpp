#pragma once

#include <optional>
#include <string>
#include <string_view>

#include "thalweg/export.h"
#include "thalweg/types.hpp"

namespace thalweg {

/// The settings of a solve. `thalweg options` prints each one's meaning and range.
struct THALWEG_API Options {
  double tol = 1e-8;
  double acceptable_tol = 1e-6;
  int max_iter = 3000;
  double time_limit = infinity;
  int threads = 0;
  std::string method = "auto";
  std::string hessian = "exact";
  int lbfgs_memory = 10;
  std::string linear_solver = "auto";
  std::string kkt = "auto";
  std::string device = "auto";
  std::string barrier_rule = "adaptive";
  double mu_init = 0.1;
  double bound_push = 1e-2;
  std::string scaling = "auto";
  double singular_tol = 1e-10;

  double liu_sun_mu_init = 0.01;
  double liu_sun_tau = 0.01;
  double liu_sun_penalty = 1;
  double liu_sun_nu = 0.98;
  double liu_sun_sigma = 0.1;
  double liu_sun_delta = 0.8;
  double liu_sun_box_low = 0.01;
  double liu_sun_box_high = 10;

  double akrotirianakis_delta = 10;
  double akrotirianakis_epsilon_g = 1e-8;
  double akrotirianakis_gamma = 0.995;
  double akrotirianakis_beta = 0.5;
  double akrotirianakis_rho = 0.0001;
  double akrotirianakis_box_low = 1;
  double akrotirianakis_box_high = 10;
  double akrotirianakis_sigma = 6;
  double akrotirianakis_eta = 0.99;

  double griva_q = 0.9;
  double griva_delta = 0.1;
  double griva_eta = 0.0001;
  double griva_tau = 10;
  double griva_beta = 100;
  double griva_big = 1e20;

  double yamashita_tau = 0.6;
  double yamashita_gamma = 0.99;
  double yamashita_mc = 30;
  double yamashita_box = 100;

  std::string chen_goldfarb_variant = "infeasible";
  std::string chen_goldfarb_corrections = "on";
  double chen_goldfarb_penalty = 10;
  double chen_goldfarb_chi = 10;
  double chen_goldfarb_eta = 2;
  double chen_goldfarb_pi = 1000;
  double chen_goldfarb_varsigma = 0.9;
  double chen_goldfarb_kappa = 3;
  double chen_goldfarb_sigma = 0.0001;
  double chen_goldfarb_theta = 0.01;
  double chen_goldfarb_gamma = 1e10;

  /// The cudaStream_t to work in. Without one, a solve makes its own, or for CUDA callbacks takes the legacy
  /// default stream.
  void* cuda_stream = nullptr;

  /// MPI_Comm_c2f of a communicator whose ranks share the factorizations, in a build with THALWEG_MPI. All of
  /// them must then solve together. Rank 0's model and callbacks count, and all get its result, or all throw.
  std::optional<int> communicator;

  std::string presolve = "auto";

  std::string as_printed = "none";
  std::string liu_sun_auxiliary_step = "on";
  std::string liu_sun_slack_reset = "on";
  double chen_goldfarb_beta = 0.5;
  double chen_goldfarb_epsilon = 10;
  double chen_goldfarb_kappa_bar = 10;
  double chen_goldfarb_vartheta = 0.5;
  double chen_goldfarb_nu = 0.1;

  std::string compile_tapes = "auto";
  std::string cudss_deterministic = "off";

  double violation_goal = infinity;

  /// Sets an option from text. Throws an Error for an unknown name or a value out of range.
  void set(std::string_view name, std::string_view value);
};

}  // namespace thalweg
