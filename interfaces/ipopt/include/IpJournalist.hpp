#pragma once

#include <cstdarg>
#include <cstdio>
#include <ostream>
#include <string>
#include <vector>

#include "IpSmartPtr.hpp"

namespace Ipopt {

// NOLINTBEGIN(performance-enum-size): programs cast these to and from int
enum EJournalLevel {
  J_INSUPPRESSIBLE = -1,
  J_NONE = 0,
  J_ERROR,
  J_STRONGWARNING,
  J_SUMMARY,
  J_WARNING,
  J_ITERSUMMARY,
  J_DETAILED,
  J_MOREDETAILED,
  J_VECTOR,
  J_MOREVECTOR,
  J_MATRIX,
  J_MOREMATRIX,
  J_ALL,
  J_LAST_LEVEL
};

/// The solver's whole log is under J_MAIN.
enum EJournalCategory {
  J_DBG = 0,
  J_STATISTICS,
  J_MAIN,
  J_INITIALIZATION,
  J_BARRIER_UPDATE,
  J_SOLVE_PD_SYSTEM,
  J_FRAC_TO_BOUND,
  J_LINEAR_ALGEBRA,
  J_LINE_SEARCH,
  J_HESSIAN_APPROXIMATION,
  J_SOLUTION,
  J_DOCUMENTATION,
  J_NLP,
  J_TIMING_STATISTICS,
  J_USER_APPLICATION,
  J_USER1,
  J_USER2,
  J_USER3,
  J_USER4,
  J_USER5,
  J_USER6,
  J_USER7,
  J_USER8,
  J_USER9,
  J_USER10,
  J_USER11,
  J_USER12,
  J_USER13,
  J_USER14,
  J_USER15,
  J_USER16,
  J_USER17,
  J_LAST_CATEGORY
};
// NOLINTEND(performance-enum-size)

/// A place where text goes, with a print level for each category.
class IPOPTLIB_EXPORT Journal : public ReferencedObject {
 public:
  Journal(const std::string& name, EJournalLevel default_level);

  virtual std::string Name() { return name_; }
  virtual void SetPrintLevel(EJournalCategory category, EJournalLevel level);
  virtual void SetAllPrintLevels(EJournalLevel level);
  virtual bool IsAccepted(EJournalCategory category, EJournalLevel level) const;

  virtual void Print(EJournalCategory category, EJournalLevel level, const char* text) {
    PrintImpl(category, level, text);
  }
  virtual void Printf(EJournalCategory category, EJournalLevel level, const char* format, va_list values) {
    PrintfImpl(category, level, format, values);
  }
  virtual void FlushBuffer() { FlushBufferImpl(); }

 protected:
  virtual void PrintImpl(EJournalCategory category, EJournalLevel level, const char* text) = 0;
  virtual void PrintfImpl(EJournalCategory category, EJournalLevel level, const char* format,
                          va_list values) = 0;
  virtual void FlushBufferImpl() = 0;

 private:
  std::string name_;
  std::vector<EJournalLevel> levels_;
};

class IPOPTLIB_EXPORT FileJournal : public Journal {
 public:
  FileJournal(const std::string& name, EJournalLevel default_level) : Journal(name, default_level) {}
  FileJournal(const FileJournal&) = delete;
  FileJournal& operator=(const FileJournal&) = delete;
  ~FileJournal() override;

  /// "stdout" and "stderr" name those streams.
  virtual bool Open(const char* file, bool append = false);

 protected:
  void PrintImpl(EJournalCategory category, EJournalLevel level, const char* text) override;
  void PrintfImpl(EJournalCategory category, EJournalLevel level, const char* format,
                  va_list values) override;
  void FlushBufferImpl() override;

 private:
  void close();

  std::FILE* file_ = nullptr;
};

class IPOPTLIB_EXPORT StreamJournal : public Journal {
 public:
  StreamJournal(const std::string& name, EJournalLevel default_level) : Journal(name, default_level) {}

  /// The stream stays the caller's.
  void SetOutputStream(std::ostream* stream) { stream_ = stream; }

 protected:
  void PrintImpl(EJournalCategory category, EJournalLevel level, const char* text) override;
  void PrintfImpl(EJournalCategory category, EJournalLevel level, const char* format,
                  va_list values) override;
  void FlushBufferImpl() override;

 private:
  std::ostream* stream_ = nullptr;
};

/// Hands text to each of its journals that accepts the level.
class IPOPTLIB_EXPORT Journalist : public ReferencedObject {
 public:
  virtual void Printf(EJournalLevel level, EJournalCategory category, const char* format, ...) const
      __attribute__((format(printf, 4, 5)));
  virtual void PrintfIndented(EJournalLevel level, EJournalCategory category, Index depth, const char* format,
                              ...) const __attribute__((format(printf, 5, 6)));
  virtual void VPrintf(EJournalLevel level, EJournalCategory category, const char* format,
                       va_list values) const;
  virtual void VPrintfIndented(EJournalLevel level, EJournalCategory category, Index depth,
                               const char* format, va_list values) const;
  /// Breaks the text at blanks into lines of `width`, and indents all but the first.
  virtual void PrintStringOverLines(EJournalLevel level, EJournalCategory category, Index indent, Index width,
                                    const std::string& text) const;
  virtual bool ProduceOutput(EJournalLevel level, EJournalCategory category) const;
  virtual void FlushBuffer() const;

  /// Fails for a name that is taken.
  virtual bool AddJournal(SmartPtr<Journal> journal);
  /// Null if the name is taken or the file cannot be written.
  virtual SmartPtr<Journal> AddFileJournal(const std::string& name, const std::string& file,
                                           EJournalLevel default_level = J_WARNING, bool append = false);
  virtual SmartPtr<Journal> GetJournal(const std::string& name);
  virtual void DeleteAllJournals() { journals_.clear(); }

 private:
  std::vector<SmartPtr<Journal>> journals_;
};

}  // namespace Ipopt
