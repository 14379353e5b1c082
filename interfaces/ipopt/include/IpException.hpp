#pragma once

#include <string>
#include <utility>

#include "IpJournalist.hpp"
#include "IpUtils.hpp"

namespace Ipopt {

/// As in Ipopt, this is no std::exception.
class IPOPTLIB_EXPORT IpoptException {
 public:
  IpoptException(std::string message, std::string file, Index line, std::string type = "IpoptException")
      : message_(std::move(message)), file_(std::move(file)), type_(std::move(type)), line_(line) {}
  IpoptException(const IpoptException&) = default;
  virtual ~IpoptException();

  const std::string& Message() const { return message_; }
  void ReportException(const Journalist& journalist, EJournalLevel level = J_ERROR) const;

 private:
  std::string message_, file_, type_;
  Index line_;
};

}  // namespace Ipopt

// NOLINTBEGIN(bugprone-macro-parentheses): `type` names a class
#define DECLARE_STD_EXCEPTION(type)                                                     \
  class IPOPTLIB_EXPORT type : public Ipopt::IpoptException {                           \
   public:                                                                              \
    type(std::string what, std::string in_file, Ipopt::Index at_line)                   \
        : Ipopt::IpoptException(std::move(what), std::move(in_file), at_line, #type) {} \
  }

// Programs use these two with and without a semicolon.
#define THROW_EXCEPTION(type, message) throw type((message), __FILE__, __LINE__);
#define ASSERT_EXCEPTION(condition, type, message)                           \
  if (!(condition)) {                                                        \
    THROW_EXCEPTION(type, std::string(#condition " is false: ") + (message)) \
  }
// NOLINTEND(bugprone-macro-parentheses)
