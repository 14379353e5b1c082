#include "algorithms/auto_method.hpp"

#include <cstdio>

#include "algorithms/barrier_rule.hpp"
#include "algorithms/filter.hpp"
#include "algorithms/penalty_merit.hpp"
#include "core/tune.hpp"

namespace thalweg {
namespace {

class AutoMethod {
 public:
  AutoMethod(Iterate& iterate, Monitor& monitor)
      : iterate_(iterate),
        form_(iterate.form()),
        backend_(form_.context().backend),
        monitor_(monitor),
        steps_(iterate),
        search_(iterate, steps_),
        barrier_(iterate, form_.context().options),
        filter_(iterate.point().infeasibility()),
        step_(backend_, form_.n(), form_.m()),
        predictor_(backend_, form_.n(), form_.m()),
        saved_(backend_, form_.n(), form_.m()) {}

  Status run() {
    form_.context().log.line("linear solver {}", steps_.solver().description());
    form_.context().log.line("");
    if (!form_.problem().structure().linear_constraints && TUNE(lsy, 1)) steps_.estimate_multipliers(step_);
    report_.mu = barrier_.mu();
    for (;;) {
      if (const auto status = monitor_.observe(report_)) return *status;
      if (penalty_ < infinity && monitor_.at_stationary_violation()) return Status::infeasible;
      if (penalty_ == infinity && newton_iteration()) continue;
      if (penalty_ == infinity) begin_penalty_phase();
      if (!penalty_iteration()) return monitor_.at_stationary_violation() ? Status::infeasible : Status::stalled;
    }
  }

 private:
  bool record(const std::optional<StepTaken>& taken, char kind) {
    if (taken) report_ = {barrier_.mu(), *taken, steps_.regularization().primal, kind, steps_.solver().escalated()};
    return taken.has_value();
  }

  bool compute_newton_step() {
    if (!barrier_.is_free()) return steps_.compute({barrier_.mu()}, steps_.plain(barrier_.mu()), step_);
    if (!steps_.compute({barrier_.mu()}, steps_.plain(0), predictor_)) return false;
    barrier_.choose_from(predictor_);
    const double reach = std::min(predictor_.primal_length(1), predictor_.dual_length(1));
    const bool convex = steps_.regularization().primal == 0;
    if (TUNE(corr, 1) && (convex || TUNE(corrnc, 0))) {
      const double weight = reach > TUNE(reach, 0.1) ? 1 : TUNE(lowweight, 1) * predictor_.primal_length(1) * predictor_.dual_length(1);
      const bool solved = steps_.solve({predictor_.v.data(), barrier_.mu(), weight}, step_);
      const bool descends = step_.measures.slope < 0 || form_.has_constant_derivatives() || iterate_.point().infeasibility() > TUNE(descfeas, 1e-4);
      if (solved && descends && std::min(step_.primal_length(1), step_.dual_length(1)) >= TUNE(keep, 0.9) * reach) return true;
    }
    return steps_.solve(steps_.plain(barrier_.mu()), step_);
  }

  bool newton_iteration() {
    if (watchdog_left_ > 0) return watchdog_iteration();
    if (barrier_.update(monitor_.least_mu())) {
      filter_.clear();
      shortened_streak_ = 0;
    }
    if (newton_step()) return true;
    if (barrier_.is_free()) {
      barrier_.hold();
      if (newton_step()) return true;
    }
    return have_step_ && step_on_kkt_error();
  }

  bool newton_step() {
    have_step_ = compute_newton_step();
    const double mu = barrier_.mu();
    filter_.begin(iterate_.point(), mu, step_.measures.slope);
    if (!have_step_) return false;
    if (step_.measures.relative_size < 10 * machine_epsilon && iterate_.point().infeasibility() < 1e-4) {
      if (++tiny_streak_ >= 2 && !barrier_.is_free() && !barrier_.lower() && tiny_streak_ > 3) return have_step_ = false;
      filter_.clear();
      return record(search_.take_longest(step_, mu), 't');
    }
    tiny_streak_ = 0;
    if (barrier_.is_free() && form_.has_constant_derivatives() && steps_.regularization().primal == 0 && TUNE(qpfree, 1)) {
      return record(search_.take_longest(step_, mu), ' ');
    }
    if (shortened_streak_ >= TUNE(watchdog, 10)) {
      shortened_streak_ = 0;
      iterate_.save(saved_);
      watchdog_alpha_ = step_.primal_length(LineSearch::boundary_fraction(mu));
      if (record(search_.take_longest(step_, mu), 'w')) {
        watchdog_left_ = 3;
        return true;
      }
    }
    if (!record(search_.search(step_, mu, filter_), ' ')) return false;
    filter_.commit();
    shortened_streak_ = report_.taken.trials > 1 ? shortened_streak_ + 1 : 0;
    soft_streak_ = 0;
    jammed_streak_ = report_.taken.primal < TUNE(jam, 1e-3) && !monitor_.is_feasible() ? jammed_streak_ + 1 : 0;
    if (jammed_streak_ >= TUNE(jams, 1000)) { jammed_streak_ = 0; begin_penalty_phase(); }
    return true;
  }

  bool watchdog_iteration() {
    if (filter_.accepts(iterate_.point(), watchdog_alpha_)) {
      filter_.commit();
      watchdog_left_ = 0;
      return newton_iteration();
    }
    if (--watchdog_left_ > 0 && steps_.compute({barrier_.mu()}, steps_.plain(barrier_.mu()), step_) &&
        record(search_.take_longest(step_, barrier_.mu()), 'w')) {
      return true;
    }
    watchdog_left_ = 0;
    iterate_.restore(saved_);
    return newton_iteration();
  }

  bool step_on_kkt_error() {
    if (++soft_streak_ > 10) return false;
    const double mu = barrier_.mu();
    const double error = iterate_.barrier_error(mu);
    iterate_.save(saved_);
    if (!record(search_.take_longest(step_, mu), 'e')) return false;
    if (iterate_.barrier_error(mu) <= TUNE(soft, 0.99) * error) return true;
    iterate_.restore(saved_);
    return false;
  }

  void begin_penalty_phase() {
    barrier_.hold();
    filter_.bar_reference();
    const Point& point = iterate_.point();
    entry_infeasibility_ = point.infeasibility();
    penalty_ = std::max(TUNE(r0, 1e3), last_penalty_ * TUNE(rkeep, 0.1));
    penalty_mu_ = barrier_.mu();
    if (!monitor_.is_feasible()) {
      penalty_mu_ = std::max(barrier_.mu(), std::min(TUNE(pmumax, 1e9), TUNE(pmu, 1) * point.residual_norms.max()));
      backend_.for_each(form_.m(), Fill{iterate_.y.data(), 0});
      backend_.for_each(form_.size(), ResetBoundMultipliers{iterate_.zl.data(), iterate_.zu.data(), form_.box(), point.v.data(), 0, penalty_mu_, penalty_});
      iterate_.refresh();
    } else {
      penalty_ = std::max(penalty_, 10 * iterate_.multiplier_norm());
    }
    damping_ = 0;
  }

  bool penalty_iteration() {
    for (int attempt = 0; attempt < 8; ++attempt) {
      const double mu = penalty_mu_;
      const double infeasibility = iterate_.point().infeasibility();
      if (!steps_.compute({mu, penalty_, damping_}, steps_.plain(mu), step_)) return false;
      const double linearized = steps_.linearized_infeasibility(step_);
      const double predicted = step_.measures.slope + penalty_ * (linearized - infeasibility);
      PenaltyMerit merit(iterate_.point(), mu, penalty_, predicted);
      if (TUNE(debug, 0)) printf("   r %.1e mu %.1e inf %.3e lin %.3e pred %.1e\n", penalty_, mu, infeasibility, linearized, predicted);
      const bool tiny = step_.measures.relative_size < 10 * machine_epsilon;
      const bool moved = !tiny && record(search_.search(step_, mu, merit), 'r');
      const bool stationary = -predicted <= TUNE(pstat, 0.01) * penalty_ * infeasibility;
      const bool centered = step_.primal_length(1) > TUNE(pcent, 0.5) && step_.dual_length(1) > TUNE(pcent, 0.5);
      bool raised = false;
      if (linearized > 0.5 * infeasibility && ((stationary && centered) || !moved) && penalty_ < TUNE(rmax, 1e20) && !monitor_.is_feasible()) {
        raised = true;
        const double factor = TUNE(rinc, 10);
        penalty_ *= factor;
        backend_.for_each(form_.m(), Scale{iterate_.y.data(), factor, iterate_.y.data()});
        backend_.for_each(form_.size(), Scale{iterate_.zl.data(), factor, iterate_.zl.data()});
        backend_.for_each(form_.size(), Scale{iterate_.zu.data(), factor, iterate_.zu.data()});
        damping_ *= factor;
        iterate_.refresh();
      } else if (moved && iterate_.barrier_error(mu) <= 10 * mu) {
        penalty_mu_ = std::max(barrier_.mu(), 0.2 * mu);
      }
      if (!moved) {
        if (!raised || attempt > 1) damping_ = std::max({1e-4, 100 * damping_, 100 * steps_.regularization().primal});
        continue;
      }
      if (report_.taken.trials > TUNE(lmtrials, 3)) {
        damping_ = std::max({TUNE(lm0, 1e-4), 10 * damping_, 10 * steps_.regularization().primal});
      } else if (report_.taken.trials == 1) {
        damping_ = damping_ > 1e-8 ? damping_ / 10 : 0;
      }
      report_.mu = mu;
      const double now = iterate_.point().infeasibility();
      if (monitor_.is_feasible() || (now <= TUNE(leave, 0.5) * entry_infeasibility_ && (TUNE(leavefilter, 0) == 0 || filter_.allows(iterate_.point())))) end_penalty_phase();
      return true;
    }
    return false;
  }

  void end_penalty_phase() {
    last_penalty_ = penalty_;
    penalty_ = infinity;
    if (!filter_.allows(iterate_.point())) filter_.clear();
    soft_streak_ = 0;
    if (monitor_.is_feasible() || TUNE(keepy, 0)) return;
    backend_.for_each(form_.size(), ResetBoundMultipliers{iterate_.zl.data(), iterate_.zu.data(), form_.box(), iterate_.point().v.data(), TUNE(zconst, 0), TUNE(zmu, 1) * penalty_mu_, 1e3});
    if (TUNE(lsy2, 1)) {
      steps_.estimate_multipliers(step_);
    } else {
      backend_.for_each(form_.m(), Fill{iterate_.y.data(), 0});
      iterate_.refresh();
    }
  }

  Iterate& iterate_;
  StandardForm& form_;
  Backend& backend_;
  Monitor& monitor_;
  NewtonSteps steps_;
  LineSearch search_;
  BarrierRule barrier_;
  Filter filter_;
  Direction step_, predictor_;
  PrimalDual saved_;
  StepReport report_;
  bool have_step_ = false;
  int tiny_streak_ = 0, shortened_streak_ = 0, soft_streak_ = 0, jammed_streak_ = 0, watchdog_left_ = 0;
  double watchdog_alpha_ = 1;
  double penalty_ = infinity, last_penalty_ = 0, penalty_mu_ = 0, entry_infeasibility_ = 0, damping_ = 0;
};

}  // namespace

Status run_auto_method(Iterate& iterate, Monitor& monitor) { return AutoMethod(iterate, monitor).run(); }

}  // namespace thalweg
