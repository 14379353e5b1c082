#include <fstream>

#include "core/options.hpp"
#include "interfaces/ipopt/containment.hpp"
#include "interfaces/ipopt/cpp/tnlp_solve.hpp"
#include "interfaces/ipopt/include/IpIpoptApplication.hpp"

namespace Ipopt {

using thalweg::ipopt::say_why;
using thalweg::ipopt::Settings;
using thalweg::ipopt::TnlpSolve;

/// What lasts from one solve to the next.
struct IpoptApplication::Solves {
  /// A solver keeps its analysis, but cannot change its options.
  thalweg::Solver& solver_for(const thalweg::Options& wanted) {
    const auto is_same = [&](const thalweg::OptionSpec& spec) {
      return spec.value(wanted) == spec.value(options);
    };
    if (!solver || !std::ranges::all_of(thalweg::option_table(), is_same)) {
      solver = thalweg::Solver(wanted);
      options = wanted;
    }
    return *solver;
  }

  template <class View>
  SmartPtr<View> view() const {
    return last != nullptr && last->state().result() ? new View(last) : nullptr;
  }

  SmartPtr<TNLP> tnlp;
  std::shared_ptr<TnlpSolve> last;
  std::optional<thalweg::Solver> solver;
  thalweg::Options options;
  decltype(Settings::warned) warned;
  bool is_running = false;
};

IpoptApplication::IpoptApplication(bool create_console_out, bool create_empty)
    : IpoptApplication(create_empty ? nullptr : new RegisteredOptions, new OptionsList,
                       create_empty ? nullptr : new Journalist) {
  options_->SetRegisteredOptions(registered_);
  options_->SetJournalist(journalist_);
  if (create_console_out && !create_empty) journalist_->AddFileJournal("console", "stdout", J_ITERSUMMARY);
}

IpoptApplication::IpoptApplication(const SmartPtr<RegisteredOptions>& registered,
                                   const SmartPtr<OptionsList>& options,
                                   const SmartPtr<Journalist>& journalist)
    : registered_(registered),
      options_(options),
      journalist_(journalist),
      solves_(std::make_unique<Solves>()) {}

IpoptApplication::~IpoptApplication() = default;

SmartPtr<IpoptApplication> IpoptApplication::clone() {
  const SmartPtr copy = new IpoptApplication(registered_, new OptionsList(*options_), journalist_);
  copy->rethrows_ = rethrows_;
  return copy;
}

template <class Action>
ApplicationReturnStatus IpoptApplication::guarded(ApplicationReturnStatus for_error, const Action& action) {
  std::exception_ptr passing;
  const auto run = [&] {
    if (IsNull(options_) || IsNull(journalist_)) {
      say_why("this IpoptApplication has no options or no journalist");
      return Invalid_Option;
    }
    try {
      return action();
    } catch (const IpoptException& exception) {
      say_why(exception.Message().c_str());
      return dynamic_cast<const OPTION_INVALID*>(&exception) != nullptr ? Invalid_Option
                                                                        : Unrecoverable_Exception;
    } catch (const thalweg::ipopt::Refusal& refusal) {
      say_why(refusal.what());
      return static_cast<ApplicationReturnStatus>(refusal.code);
    } catch (const thalweg::Error&) {
      throw;
    } catch (const std::bad_alloc&) {
      throw;
    } catch (...) {
      if (!rethrows_) throw;
      passing = std::current_exception();
      return NonIpopt_Exception_Thrown;
    }
  };
  const ApplicationReturnStatus code =
      thalweg::ipopt::contain(run, for_error, Insufficient_Memory, NonIpopt_Exception_Thrown);
  if (passing) std::rethrow_exception(passing);
  return code;
}

void IpoptApplication::set_console_level() {
  const SmartPtr<Journal> console = journalist_->GetJournal("console");
  Index level = J_ITERSUMMARY;
  options_->GetIntegerValue("print_level", level, "");
  // The program's own categories keep their levels.
  for (int category = 0; IsValid(console) && category < J_USER_APPLICATION; ++category)
    console->SetPrintLevel(static_cast<EJournalCategory>(category), static_cast<EJournalLevel>(level));
}

ApplicationReturnStatus IpoptApplication::Initialize(std::istream& stream, bool allow_clobber) {
  return guarded(Invalid_Option, [&] {
    if (stream.good()) options_->ReadFromStream(*journalist_, stream, allow_clobber);
    set_console_level();
    std::string file;
    Index level = J_ITERSUMMARY;
    options_->GetStringValue("output_file", file, "");
    if (!options_->GetIntegerValue("file_print_level", level, ""))
      options_->GetIntegerValue("print_level", level, "");
    if (!file.empty() && !OpenOutputFile(file, static_cast<EJournalLevel>(level)))
      throw thalweg::Error("cannot write the output file " + file);
    return Solve_Succeeded;
  });
}

// NOLINTNEXTLINE(performance-unnecessary-value-param): programs override this signature
ApplicationReturnStatus IpoptApplication::Initialize(std::string file, bool allow_clobber) {
  std::ifstream stream(file);
  return Initialize(stream, allow_clobber);
}

ApplicationReturnStatus IpoptApplication::Initialize(const char* file, bool allow_clobber) {
  return Initialize(std::string(file != nullptr ? file : ""), allow_clobber);
}

ApplicationReturnStatus IpoptApplication::Initialize(bool allow_clobber) {
  std::string file = "ipopt.opt";
  if (IsValid(options_)) options_->GetStringValue("option_file_name", file, "");
  return Initialize(file, allow_clobber);
}

// NOLINTNEXTLINE(performance-unnecessary-value-param): programs override this signature
bool IpoptApplication::OpenOutputFile(std::string file, EJournalLevel level, bool append) {
  if (IsNull(journalist_)) return false;
  const std::string name = "OutputFile:" + file;
  SmartPtr<Journal> journal = journalist_->GetJournal(name);
  if (IsNull(journal)) journal = journalist_->AddFileJournal(name, file, level, append);
  if (IsValid(journal)) journal->SetAllPrintLevels(level);
  return IsValid(journal);
}

ApplicationReturnStatus IpoptApplication::solve(const SmartPtr<TNLP>& tnlp, bool again) {
  if (solves_->is_running) {
    say_why("an IpoptApplication cannot start a solve within its own: make another, or clone it");
    return Unrecoverable_Exception;
  }
  struct Running {
    bool& flag;
    ~Running() { flag = false; }
  } const running{solves_->is_running = true};
  solves_->tnlp = tnlp;
  solves_->last.reset();
  if (!again) solves_->solver.reset();

  Settings settings;
  settings.warned = solves_->warned;
  const ApplicationReturnStatus code = guarded(Invalid_Option, [&] {
    for (const auto& [name, entry] : options_->entries_) {
      const bool is_for_another_solve =
          name.find('.') != std::string::npos && !thalweg::ipopt::is_option(name);
      if (!options_->is_programs_own(name) && !is_for_another_solve) settings.set(name, entry.value);
    }
    set_console_level();
    return Solve_Succeeded;
  });
  if (code != Solve_Succeeded) return code;

  // The journalist has the files, and its journals their own levels.
  settings.output_file.clear();
  settings.print_level = journalist_->ProduceOutput(J_ITERSUMMARY, J_MAIN) ? J_ITERSUMMARY : J_ERROR;
  const auto print = [&](int level, std::string_view line) {
    journalist_->Printf(static_cast<EJournalLevel>(level), J_MAIN, "%s\n", std::string(line).c_str());
    journalist_->FlushBuffer();
  };
  return guarded(Invalid_Problem_Definition, [&] {
    if (IsNull(solves_->tnlp)) throw thalweg::Error("the TNLP is null");
    solves_->last = std::make_shared<TnlpSolve>(*solves_->tnlp, settings);
    thalweg::ipopt::Journal journal(settings, print, std::cerr);
    solves_->warned = settings.warned;
    return solves_->last->run(solves_->solver_for(settings.solver_options()), journal);
  });
}

ApplicationReturnStatus IpoptApplication::OptimizeTNLP(const SmartPtr<TNLP>& tnlp) {
  return solve(tnlp, false);
}

ApplicationReturnStatus IpoptApplication::ReOptimizeTNLP(const SmartPtr<TNLP>& tnlp) {
  if (IsNull(solves_->tnlp) || solves_->tnlp != tnlp)
    THROW_EXCEPTION(INVALID_WARMSTART, "ReOptimizeTNLP needs the TNLP that OptimizeTNLP had last")
  return solve(tnlp, true);
}

SmartPtr<SolveStatistics> IpoptApplication::Statistics() { return solves_->view<SolveStatistics>(); }
SmartPtr<IpoptData> IpoptApplication::IpoptDataObject() { return solves_->view<IpoptData>(); }
SmartPtr<IpoptCalculatedQuantities> IpoptApplication::IpoptCQObject() {
  return solves_->view<IpoptCalculatedQuantities>();
}

bool IpoptApplication::RethrowNonIpoptException(bool rethrow) { return std::exchange(rethrows_, rethrow); }

void IpoptApplication::PrintCopyrightMessage() {
  if (IsNull(journalist_)) return;
  journalist_->Printf(J_INSUPPRESSIBLE, J_MAIN, "This program contains thalweg %s, in place of Ipopt.\n",
                      thalweg::version());
}

void IpoptApplication::Version(int& major, int& minor, int& release) {
  GetIpoptVersion(&major, &minor, &release);
}

}  // namespace Ipopt

Ipopt::IpoptApplication* IpoptApplicationFactory() { return new Ipopt::IpoptApplication; }
