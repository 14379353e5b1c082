#include "problems/nonsmooth/convex_positions.hpp"

#include <algorithm>
#include <ranges>

#include "problems/nonsmooth/kinks.hpp"

namespace thalweg {
namespace {

/// Which way the users of a value would like it to move, as a set.
using Wish = std::uint8_t;
constexpr Wish wants_lower = 1, wants_higher = 2, wants_exact = wants_lower | wants_higher;

Wish times(Wish wish, double factor) {
  if (wish == 0 || factor > 0) return wish;
  return factor < 0 && wish != wants_exact ? wants_exact - wish : wants_exact;
}

bool has_kink(const Pattern& pattern) {
  return pattern.rewritable && std::ranges::any_of(std::views::iota(0, pattern.graph.size()), [&](NodeId id) {
           return kink_of(pattern.graph, id).has_value();
         });
}

/// One instance of a pattern.
class TermAnalysis {
 public:
  template <class IsNonnegative>
  TermAnalysis(const Pattern& pattern, std::vector<double> values,
               const IsNonnegative& argument_is_nonnegative)
      : graph_(pattern.graph),
        root_(pattern.value),
        values_(std::move(values)),
        varies_(varying_nodes(graph_)),
        nonnegative_(graph_.size()),
        base_(graph_.size()) {
    for (NodeId id = 0; id < graph_.size(); ++id) {
      const auto [a, b, unused] = graph_[id].operand;
      base_[id] = graph_[id].op == Op::multiply && base_[a] == base_[b] ? base_[a] : id;
      nonnegative_[id] = graph_[id].op == Op::variable ? argument_is_nonnegative(a) : follows_nonnegative(id);
    }
  }

  bool is_nonnegative() const { return nonnegative_[root_]; }

  /// Returns the kinks in a convex position, and tells each argument's wish.
  template <class Tell>
  std::vector<NodeId> pass_down(Wish wish, const Tell& tell) {
    std::vector<NodeId> kinks;
    wishes_.assign(graph_.size(), 0);
    squared_.assign(graph_.size(), false);
    wishes_[root_] = wish;
    for (NodeId id = root_; id >= 0; --id) {
      if (wishes_[id] == 0 || !varies_[id]) continue;
      if (graph_[id].op == Op::variable) {
        tell(graph_[id].operand[0], wishes_[id]);
      } else if (const std::optional<Kink> kink = kink_of(graph_, id)) {
        if (pass_through_kink(id, *kink)) kinks.push_back(id);
      } else if (!pass_through_monotone(id)) {
        for (int k = 0; k < operand_count(graph_[id].op); ++k) wishes_[graph_[id].operand[k]] = wants_exact;
      }
    }
    return kinks;
  }

 private:
  bool follows_nonnegative(NodeId id) const {
    if (!varies_[id]) return values_[id] >= 0;
    const auto [a, b, unused] = graph_[id].operand;
    if (const std::optional<Kink> kink = kink_of(graph_, id)) {
      const bool first = nonnegative_[kink->first], second = nonnegative_[kink->second];
      return kink->kind == Kink::Kind::abs ||
             (kink->kind == Kink::Kind::max ? first || second : first && second);
    }
    switch (graph_[id].op) {
      case Op::exp:
      case Op::sqrt: return true;
      case Op::power: return nonnegative_[a];
      case Op::multiply: return a == b || (nonnegative_[a] && nonnegative_[b]);
      case Op::add:
      case Op::divide: return nonnegative_[a] && nonnegative_[b];
      default: return false;
    }
  }

  /// Returns whether to replace it.
  bool pass_through_kink(NodeId id, const Kink& kink) {
    const bool convex = wishes_[id] == (kink.kind == Kink::Kind::min ? wants_higher : wants_lower);
    const bool is_abs = kink.kind == Kink::Kind::abs;
    for (const NodeId piece : {kink.first, kink.second})
      wishes_[piece] |= convex && (!is_abs || nonnegative_[piece]) ? wishes_[id] : wants_exact;
    // The square of a kink at zero is smooth enough, where its rewriting would be degenerate.
    const auto is_zero = [&](NodeId piece) { return !varies_[piece] && values_[piece] == 0; };
    const bool smooth = (is_abs && nonnegative_[kink.first]) ||
                        (squared_[id] && (is_abs || is_zero(kink.first) || is_zero(kink.second)));
    return convex && !smooth;
  }

  /// Returns false if the operation is not one that keeps a convex position.
  bool pass_through_monotone(NodeId id) {
    const Wish wish = wishes_[id];
    const auto [a, b, unused] = graph_[id].operand;
    const auto pass = [&](NodeId operand, double sign = 1) {
      wishes_[operand] |= times(wish, sign);
      return true;
    };
    const auto pass_to_base = [&](NodeId base, double exponent) {
      squared_[base] = exponent >= 2;
      return exponent > 0 && (wish == wants_lower ? nonnegative_[base] : exponent <= 1) && pass(base);
    };
    switch (graph_[id].op) {
      case Op::negate: return pass(a, -1);
      case Op::add: return pass(a) && pass(b);
      case Op::subtract: return pass(a) && pass(b, -1);
      case Op::divide: return !varies_[b] && pass(a, values_[b]);
      case Op::multiply:
        if (!varies_[a] || !varies_[b]) return varies_[a] ? pass(a, values_[b]) : pass(b, values_[a]);
        return base_[id] != id && pass_to_base(base_[id], 2);  // or a higher power
      case Op::power: return !varies_[b] && pass_to_base(a, values_[b]);
      case Op::sqrt: return pass_to_base(a, 0.5);
      case Op::exp: return wish == wants_lower && pass(a);
      case Op::log: return wish == wants_higher && pass(a);
      default: return false;
    }
  }

  const ExpressionGraph& graph_;
  NodeId root_;
  std::vector<double> values_;
  std::vector<bool> varies_, nonnegative_, squared_;
  std::vector<NodeId> base_;  ///< of a node that is a whole power; otherwise itself
  std::vector<Wish> wishes_;
};

class ModelAnalysis {
 public:
  ModelAnalysis(const PatternModel& model, const HostPoint& point)
      : model_(model),
        point_(point),
        graph_(point.graph()),
        nonnegative_(model.sums(), false),
        wishes_(model.sums(), 0) {}

  std::vector<std::vector<NodeId>> run() {
    for (const PatternModel::Sum sum : graph_.order)
      nonnegative_[sum] = model_.role(sum) != PatternModel::Role::function && has_nonnegative_terms(sum);
    state_wishes();
    std::vector<bool> kinked;
    for (const PatternModel::Instances& set : model_.patterns()) kinked.push_back(has_kink(set.pattern));
    std::vector<std::vector<NodeId>> kinks(model_.uses().size());
    for (const PatternModel::Sum sum : graph_.order | std::views::reverse) {
      for (const Index p : graph_.monomials.row(sum)) pass_down(model_.monomials()[p]);
      for (const Index p : graph_.uses.row(sum)) {
        const PatternModel::Use& use = model_.uses()[p];
        const PatternModel::Instances& set = model_.patterns()[use.instance.pattern];
        const auto tell_argument = [&](Index k, Wish wish) {
          tell(set.argument(use.instance.number, k), wish);
        };
        if (!set.pattern.rewritable) {
          for (Index k = 0; k < set.pattern.variables; ++k) tell_argument(k, wants_exact);
        } else if (kinked[use.instance.pattern] || set.outer ||
                   std::ranges::any_of(set.variables_of(use.instance.number), PatternModel::is_sum)) {
          kinks[p] = analyse(use).pass_down(times(wishes_[sum], use.weight), tell_argument);
        }
      }
    }
    return kinks;
  }

 private:
  bool is_nonnegative(Index variable) const {
    if (variable == PatternModel::Monomial::none) return true;
    return PatternModel::is_sum(variable) ? nonnegative_[PatternModel::sum_behind(variable)]
                                          : model_.data().x_lower[variable] >= 0;
  }

  TermAnalysis analyse(const PatternModel::Use& use) const {
    const PatternModel::Instances& set = model_.patterns()[use.instance.pattern];
    return {set.pattern, point_.node_values(use.instance),
            [&](Index k) { return is_nonnegative(set.argument(use.instance.number, k)); }};
  }

  bool has_nonnegative_terms(PatternModel::Sum sum) const {
    const auto monomial_is = [&](Index p) {
      const PatternModel::Monomial& term = model_.monomials()[p];
      return term.coefficient > 0 &&
             (term.first == term.second || (is_nonnegative(term.first) && is_nonnegative(term.second)));
    };
    const auto use_is = [&](Index p) {
      const PatternModel::Use& use = model_.uses()[p];
      return use.weight > 0 && !model_.patterns()[use.instance.pattern].pattern.function &&
             analyse(use).is_nonnegative();
    };
    return std::ranges::all_of(graph_.monomials.row(sum), monomial_is) &&
           std::ranges::all_of(graph_.uses.row(sum), use_is);
  }

  void state_wishes() {
    const ProblemData& data = model_.data();
    wishes_[PatternModel::objective] = data.maximise ? wants_higher : wants_lower;
    for (Index i = 0; const PatternModel::Sum sum : model_.constraint_sums()) {
      const bool below = data.c_upper[i]<infinity, above = data.c_lower[i]> - infinity;
      wishes_[sum] = below == above ? wants_exact : (below ? wants_lower : wants_higher);
      ++i;
    }
  }

  void tell(Index variable, Wish wish) {
    if (PatternModel::is_sum(variable)) wishes_[PatternModel::sum_behind(variable)] |= wish;
  }

  void pass_down(const PatternModel::Monomial& term) {
    const Wish wish = times(wishes_[term.sum], term.coefficient);
    const bool rising_square = term.first == term.second && wish == wants_lower && is_nonnegative(term.first);
    for (const Index factor : {term.first, term.second})
      tell(factor, term.second == PatternModel::Monomial::none || rising_square ? wish : wants_exact);
  }

  const PatternModel& model_;
  const HostPoint& point_;
  const SumGraph& graph_;
  std::vector<bool> nonnegative_;  ///< by sum
  std::vector<Wish> wishes_;
};

}  // namespace

bool has_rewritable_kinks(const PatternModel& model) {
  return std::ranges::any_of(model.patterns(), has_kink, &PatternModel::Instances::pattern);
}

std::vector<std::vector<NodeId>> kinks_in_convex_position(const PatternModel& model, const HostPoint& point) {
  return ModelAnalysis(model, point).run();
}

}  // namespace thalweg
