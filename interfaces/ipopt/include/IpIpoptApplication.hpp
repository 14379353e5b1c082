#pragma once

#include <iostream>
#include <memory>
#include <string>

#include "IpIpoptCalculatedQuantities.hpp"
#include "IpIpoptData.hpp"
#include "IpJournalist.hpp"
#include "IpOptionsList.hpp"
#include "IpSolveStatistics.hpp"
#include "IpTNLP.hpp"

// A program compiled with Ipopt's own headers expects another layout. With this on the ways to make an
// application, it gets a missing symbol in place of a crash.
#define THALWEG_OWN_LAYOUT __attribute__((abi_tag("thalweg")))

namespace Ipopt {

DECLARE_STD_EXCEPTION(IPOPT_APPLICATION_ERROR);

/// Holds options and journals, and solves one TNLP at a time. Causes of failure go to the standard error.
class IPOPTLIB_EXPORT IpoptApplication : public ReferencedObject {
 public:
  /// An empty one has no journalist and no registered options, and cannot solve.
  THALWEG_OWN_LAYOUT IpoptApplication(bool create_console_out = true, bool create_empty = false);
  THALWEG_OWN_LAYOUT IpoptApplication(const SmartPtr<RegisteredOptions>& registered,
                                      const SmartPtr<OptionsList>& options,
                                      const SmartPtr<Journalist>& journalist);
  ~IpoptApplication() override;

  /// Shares the journalist and the registered options, and has a copy of the values.
  virtual SmartPtr<IpoptApplication> clone();

  /// Reads options and opens `output_file`. Without `allow_clobber`, the program cannot change what was read.
  virtual ApplicationReturnStatus Initialize(std::istream& stream, bool allow_clobber = false);
  /// The file need not exist.
  virtual ApplicationReturnStatus Initialize(std::string file, bool allow_clobber = false);
  virtual ApplicationReturnStatus Initialize(const char* file, bool allow_clobber = false);
  /// Reads the file that `option_file_name` names, or else ipopt.opt.
  virtual ApplicationReturnStatus Initialize(bool allow_clobber = false);

  virtual ApplicationReturnStatus OptimizeTNLP(const SmartPtr<TNLP>& tnlp);
  /// Solves the last TNLP again, and keeps the symbolic analysis while its structure and thalweg's options
  /// stay the same. Throws INVALID_WARMSTART for any other TNLP.
  virtual ApplicationReturnStatus ReOptimizeTNLP(const SmartPtr<TNLP>& tnlp);

  virtual bool OpenOutputFile(std::string file, EJournalLevel level, bool append = false);

  virtual SmartPtr<Journalist> Jnlst() { return journalist_; }
  virtual SmartPtr<RegisteredOptions> RegOptions() { return registered_; }
  virtual SmartPtr<OptionsList> Options() { return options_; }
  virtual SmartPtr<const OptionsList> Options() const { return options_; }

  /// These are null unless the last solve reached finalize_solution.
  virtual SmartPtr<SolveStatistics> Statistics();
  SmartPtr<IpoptData> IpoptDataObject();
  virtual SmartPtr<IpoptCalculatedQuantities> IpoptCQObject();

  /// Whether the program's own exceptions pass through a solve. Returns the setting before.
  bool RethrowNonIpoptException(bool rethrow);

  /// Says that this is thalweg.
  void PrintCopyrightMessage();
  static void Version(int& major, int& minor, int& release);

 private:
  struct Solves;

  template <class Action>
  ApplicationReturnStatus guarded(ApplicationReturnStatus for_error, const Action& action);
  void set_console_level();
  ApplicationReturnStatus solve(const SmartPtr<TNLP>& tnlp, bool again);

  SmartPtr<RegisteredOptions> registered_;
  SmartPtr<OptionsList> options_;
  SmartPtr<Journalist> journalist_;
  std::unique_ptr<Solves> solves_;
  bool rethrows_ = false;
};

}  // namespace Ipopt

IPOPTLIB_EXPORT THALWEG_OWN_LAYOUT Ipopt::IpoptApplication* IpoptApplicationFactory();

#undef THALWEG_OWN_LAYOUT
