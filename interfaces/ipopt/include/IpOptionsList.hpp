#pragma once

#include <iostream>
#include <map>
#include <string>

#include "IpException.hpp"
#include "IpRegOptions.hpp"

namespace Ipopt {

DECLARE_STD_EXCEPTION(OPTION_INVALID);

/// Values of Ipopt's options, of thalweg's and of the program's own. Names may be in any letter case.
class IPOPTLIB_EXPORT OptionsList : public ReferencedObject {
  using Text = const std::string&;

 public:
  /// Takes any name and value, until it has registered options.
  OptionsList() = default;
  OptionsList(const SmartPtr<RegisteredOptions>& registered, const SmartPtr<Journalist>& journalist)
      : registered_(registered), journalist_(journalist) {}

  void SetRegisteredOptions(const SmartPtr<RegisteredOptions>& registered) { registered_ = registered; }
  void SetJournalist(const SmartPtr<Journalist>& journalist) { journalist_ = journalist; }
  void clear() { entries_.clear(); }

  /// These return false, and say why on the standard error, for a bad name or value. A value that was set
  /// without `allow_clobber` stays, with a warning in the journal.
  bool SetStringValue(Text name, Text value, bool allow_clobber = true, bool dont_print = false);
  bool SetNumericValue(Text name, Number value, bool allow_clobber = true, bool dont_print = false);
  bool SetIntegerValue(Text name, Index value, bool allow_clobber = true, bool dont_print = false);
  bool SetBoolValue(Text name, bool value, bool allow_clobber = true, bool dont_print = false);

  bool SetStringValueIfUnset(Text name, Text value, bool allow_clobber = true, bool dont_print = false);
  bool SetNumericValueIfUnset(Text name, Number value, bool allow_clobber = true, bool dont_print = false);
  bool SetIntegerValueIfUnset(Text name, Index value, bool allow_clobber = true, bool dont_print = false);
  bool SetBoolValueIfUnset(Text name, bool value, bool allow_clobber = true, bool dont_print = false);

  /// Returns whether a value was removed.
  bool UnsetValue(Text name);

  /// These look under prefix + name and then under name, and return whether either is set. If not, `value`
  /// becomes thalweg's default, or stays as it is for an option that thalweg ignores. They throw
  /// OPTION_INVALID for an unknown name or a value of another type.
  bool GetStringValue(Text name, std::string& value, Text prefix) const;
  bool GetNumericValue(Text name, Number& value, Text prefix) const;
  bool GetIntegerValue(Text name, Index& value, Text prefix) const;
  bool GetBoolValue(Text name, bool& value, Text prefix) const;
  /// The value's place among the option's choices.
  bool GetEnumValue(Text name, Index& value, Text prefix) const;

  /// A line for each value. The second leaves out those set with `dont_print`.
  void PrintList(std::string& list) const;
  void PrintUserOptions(std::string& list) const;

  /// Reads an option file. Throws OPTION_INVALID for a bad line.
  bool ReadFromStream(const Journalist& journalist, std::istream& stream, bool allow_clobber = false);

 private:
  friend class IpoptApplication;

  struct Entry {
    std::string value;
    bool allow_clobber, dont_print;
  };

  bool is_programs_own(Text name) const;
  int check(Text name, Text value) const;
  void store(Text name, Entry entry);
  template <class Value, class Convert>
  bool get(Text name, Value& value, Text prefix, const Convert& convert) const;
  std::string table(bool with_hidden) const;

  std::map<std::string, Entry> entries_;
  SmartPtr<RegisteredOptions> registered_;
  SmartPtr<Journalist> journalist_;
};

}  // namespace Ipopt
