#include "interfaces/ipopt/option_names.hpp"

#include <algorithm>
#include <array>

namespace thalweg::ipopt {
namespace {

// Each name has a blank before it.
constexpr std::string_view taking_numbers =
    " acceptable_compl_inf_tol acceptable_constr_viol_tol acceptable_dual_inf_tol acceptable_obj_change_tol"
    " acceptable_tol adaptive_mu_kkterror_red_fact adaptive_mu_monotone_init_factor"
    " adaptive_mu_safeguard_factor alpha_for_y_tol alpha_min_frac alpha_red_factor barrier_tol_factor"
    " bound_frac bound_mult_init_val bound_mult_reset_threshold bound_push bound_relax_factor chi_cup"
    " chi_hat chi_tilde compl_inf_tol constr_mult_init_max constr_mult_reset_threshold constr_viol_tol"
    " corrector_compl_avrg_red_fact delta delta_y_max derivative_test_perturbation derivative_test_tol"
    " diverging_iterates_tol dual_inf_tol epsilon_c eta_min eta_penalty eta_phi"
    " expect_infeasible_problem_ctol expect_infeasible_problem_ytol fast_des_fact filter_margin_fact"
    " filter_max_margin findiff_perturbation first_hessian_perturbation gamma_hat gamma_phi gamma_theta"
    " gamma_tilde jacobian_regularization_exponent jacobian_regularization_value kappa_d kappa_sigma"
    " kappa_soc kappa_x_dis kappa_y_dis limited_memory_init_val limited_memory_init_val_max"
    " limited_memory_init_val_min ma27_la_init_factor ma27_liw_init_factor ma27_meminc_factor ma27_pivtol"
    " ma27_pivtolmax ma57_pivtol ma57_pivtolmax ma57_pre_alloc ma77_small ma77_static ma77_u ma77_umax"
    " ma86_small ma86_static ma86_u ma86_umax ma97_small ma97_u ma97_umax max_cpu_time"
    " max_hessian_perturbation max_wall_time min_alpha_primal min_hessian_perturbation mu_init"
    " mu_linear_decrease_factor mu_max mu_max_fact mu_min mu_superlinear_decrease_power mu_target"
    " mult_diverg_feasibility_tol mult_diverg_y_tol mumps_dep_tol mumps_pivtol mumps_pivtolmax"
    " neg_curv_test_tol nlp_lower_bound_inf nlp_scaling_constr_target_gradient nlp_scaling_max_gradient"
    " nlp_scaling_min_value nlp_scaling_obj_target_gradient nlp_upper_bound_inf nu_inc nu_init obj_max_inc"
    " obj_scaling_factor pardiso_iter_dropping_factor pardiso_iter_dropping_schur"
    " pardiso_iter_inverse_norm_factor pardiso_iter_relative_tol pen_des_fact pen_init_fac"
    " pen_theta_max_fact penalty_init_max penalty_init_min penalty_max penalty_update_compl_tol"
    " penalty_update_infeasibility_tol perturb_dec_fact perturb_inc_fact perturb_inc_fact_first"
    " piecewisepenalty_gamma_infeasi piecewisepenalty_gamma_obj point_perturbation_radius"
    " print_frequency_time quality_function_section_qf_tol quality_function_section_sigma_tol"
    " recalc_y_feas_tol required_infeasibility_reduction residual_improvement_factor residual_ratio_max"
    " residual_ratio_singular resto_failure_feasibility_threshold resto_penalty_parameter"
    " resto_proximity_weight rho s_max s_phi s_theta sigma_max sigma_min slack_bound_frac slack_bound_push"
    " slack_move soft_resto_pderror_reduction_factor spral_gpu_perf_coeff spral_max_load_inbalance"
    " spral_min_gpu_work spral_small spral_small_subtree_threshold spral_u spral_umax tau_min theta_max_fact"
    " theta_min theta_min_fact tiny_step_tol tiny_step_y_tol tol vartheta warm_start_bound_frac"
    " warm_start_bound_push warm_start_mult_bound_push warm_start_mult_init_max warm_start_slack_bound_frac"
    " warm_start_slack_bound_push warm_start_target_mu";
constexpr std::string_view taking_integers =
    " accept_after_max_steps acceptable_iter adaptive_mu_kkterror_red_iters derivative_test_first_index"
    " file_print_level filter_reset_trigger limited_memory_max_history limited_memory_max_skipping"
    " ma27_print_level ma57_block_size ma57_node_amalgamation ma57_pivot_order ma57_print_level"
    " ma57_small_pivot_flag ma77_buffer_lpage ma77_buffer_npage ma77_file_size ma77_maxstore ma77_nemin"
    " ma77_print_level ma86_nemin ma86_print_level ma97_nemin ma97_print_level max_filter_resets max_iter"
    " max_refinement_steps max_resto_iter max_soc max_soft_resto_iters maxit min_refinement_steps"
    " mumps_mem_percent mumps_mpi_communicator mumps_permuting_scaling mumps_pivot_order mumps_print_level"
    " mumps_scaling n_sens_steps num_linear_variables outlev pardiso_iter_coarse_size"
    " pardiso_iter_max_levels pardiso_iter_max_row_fill pardiso_max_droptol_corrections pardiso_max_iter"
    " pardiso_max_iterative_refinement_steps pardiso_msglvl print_frequency_iter print_level"
    " quality_function_max_section_steps soc_method spral_cpu_block_size spral_nemin spral_print_level"
    " wantsol watchdog_shortened_iter_trigger watchdog_trial_iter_max";
constexpr std::string_view taking_words =
    " accept_every_trial_step adaptive_mu_globalization adaptive_mu_kkt_norm_type"
    " adaptive_mu_restore_previous_iterate alpha_for_y bound_mult_init_method check_derivatives_for_naninf"
    " compute_red_hessian constraint_violation_norm_type corrector_type dependency_detection_with_rhs"
    " dependency_detector derivative_test derivative_test_print_all evaluate_orig_obj_at_resto_trial"
    " expect_infeasible_problem fast_step_computation file_append fixed_mu_oracle fixed_variable_treatment"
    " grad_f_constant gradient_approximation halt_on_ampl_error hessian_approximation"
    " hessian_approximation_space hessian_constant honor_original_bounds hsllib inf_pr_output jac_c_constant"
    " jac_d_constant jacobian_approximation least_square_init_duals least_square_init_primal"
    " limited_memory_aug_solver limited_memory_initialization limited_memory_special_for_resto"
    " limited_memory_update_type line_search_method linear_scaling_on_demand linear_solver"
    " linear_system_scaling ma27_ignore_singularity ma27_skip_inertia_check ma57_automatic_scaling"
    " ma77_order ma86_order ma86_scaling ma97_order ma97_scaling ma97_scaling1 ma97_scaling2 ma97_scaling3"
    " ma97_solve_blas3 ma97_switch1 ma97_switch2 ma97_switch3 magic_steps mehrotra_algorithm"
    " mu_allow_fast_monotone_decrease mu_oracle mu_strategy neg_curv_test_reg never_use_fact_cgpen_direction"
    " never_use_piecewise_penalty_ls nlp_scaling_method option_file_name output_file pardiso_iterative"
    " pardiso_matching_strategy pardiso_order pardiso_redo_symbolic_fact_only_if_inertia_wrong"
    " pardiso_repeated_perturbation_means_singular pardiso_skip_inertia_check pardisolib perturb_always_cd"
    " print_advanced_options print_info_string print_options_documentation print_options_mode"
    " print_timing_statistics print_user_options quality_function_balancing_term quality_function_centrality"
    " quality_function_norm_type recalc_y replace_bounds run_sens sb skip_corr_if_neg_curv"
    " skip_corr_in_monotone_mode skip_finalize_solution_call spral_ignore_numa spral_order"
    " spral_pivot_method spral_scaling spral_scaling_1 spral_scaling_2 spral_scaling_3 spral_switch_1"
    " spral_switch_2 spral_switch_3 spral_use_gpu start_with_resto suppress_all_output timing_statistics"
    " warm_start_entire_iterate warm_start_init_point warm_start_same_structure wsmp_iterative";

/// Of the linear solvers, whose options depend on the build, and of the restoration phase.
constexpr std::array<std::string_view, 12> prefixes{"ma27_",       "ma28_",  "ma57_",  "ma77_",
                                                    "ma86_",       "ma97_",  "mumps_", "pardiso_",
                                                    "pardisomkl_", "spral_", "wsmp_",  "resto."};

}  // namespace

const std::map<std::string_view, OptionType>& ipopts_options() {
  static const std::map<std::string_view, OptionType> types = [] {
    std::map<std::string_view, OptionType> all;
    for (auto [names, type] : {std::pair{taking_numbers, OptionType::number},
                               {taking_integers, OptionType::integer},
                               {taking_words, OptionType::word}}) {
      while (!names.empty()) {
        const std::string_view name = names.substr(1, names.find(' ', 1) - 1);
        all[name] = type;
        names.remove_prefix(1 + name.size());
      }
    }
    return all;
  }();
  return types;
}

bool is_ipopts_option(std::string_view name) {
  if (name.find(' ') != std::string_view::npos) return false;
  return ipopts_options().contains(name) ||
         std::ranges::any_of(prefixes, [&](std::string_view prefix) { return name.starts_with(prefix); });
}

}  // namespace thalweg::ipopt
