#pragma once

#include <limits>
#include <map>
#include <string>
#include <utility>
#include <vector>

#include "IpException.hpp"
#include "IpSmartPtr.hpp"

namespace Ipopt {

// NOLINTNEXTLINE(performance-enum-size): programs cast it from int
enum RegisteredOptionType { OT_Number, OT_Integer, OT_String, OT_Unknown };

/// An entry of RegisteredOptions::RegisteredOptionsList. It has no long description and no category.
class IPOPTLIB_EXPORT RegisteredOption : public ReferencedObject {
 public:
  RegisteredOption(std::string name, RegisteredOptionType type, std::string summary)
      : name_(std::move(name)), summary_(std::move(summary)), type_(type) {}

  const std::string& Name() const { return name_; }
  const RegisteredOptionType& Type() const { return type_; }
  const std::string& ShortDescription() const { return summary_; }
  const std::string& LongDescription() const { return empty_; }
  const std::string& RegisteringCategory() const { return empty_; }

 private:
  std::string name_, summary_, empty_;
  RegisteredOptionType type_;
};

/// The solver's options, and a program's own, which an OptionsList then takes too. The descriptions of those
/// are not kept.
class IPOPTLIB_EXPORT RegisteredOptions : public ReferencedObject {
  using Text = const std::string&;

 public:
  DECLARE_STD_EXCEPTION(OPTION_ALREADY_REGISTERED);

  using RegOptionsList = std::map<std::string, SmartPtr<RegisteredOption>>;

  const RegOptionsList& RegisteredOptionsList() const;
  /// Null if the list has no such option.
  SmartPtr<const RegisteredOption> GetOption(Text name) const;

  void SetRegisteringCategory(Text /*category*/, int /*priority*/ = 0) {}

  /// A strict bound is itself not allowed.
  void AddBoundedNumberOption(Text name, Text summary, Number lower, bool lower_is_strict, Number upper,
                              bool upper_is_strict, Number initial, Text details = "", bool advanced = false);
  void AddLowerBoundedNumberOption(Text name, Text summary, Number lower, bool strict, Number initial,
                                   Text details = "", bool advanced = false);
  void AddUpperBoundedNumberOption(Text name, Text summary, Number upper, bool strict, Number initial,
                                   Text details = "", bool advanced = false);
  void AddNumberOption(Text name, Text summary, Number initial, Text details = "", bool advanced = false);

  void AddBoundedIntegerOption(Text name, Text summary, Index lower, Index upper, Index initial,
                               Text details = "", bool advanced = false);
  void AddLowerBoundedIntegerOption(Text name, Text summary, Index lower, Index initial, Text details = "",
                                    bool advanced = false);
  void AddUpperBoundedIntegerOption(Text name, Text summary, Index upper, Index initial, Text details = "",
                                    bool advanced = false);
  void AddIntegerOption(Text name, Text summary, Index initial, Text details = "", bool advanced = false);

  void AddBoolOption(Text name, Text summary, bool initial, Text details = "", bool advanced = false);
  /// The choice "*" allows any text.
  void AddStringOption(Text name, Text summary, Text initial, const std::vector<std::string>& choices,
                       const std::vector<std::string>& meanings, Text details = "", bool advanced = false);

  // AddStringOptionN takes N choices, each followed by its meaning, and then the two optional arguments.
#define THALWEG_ADD_STRING_OPTION(count)                                                      \
  template <class... Words>                                                                   \
  void AddStringOption##count(Text name, Text summary, Text initial, const Words&... words) { \
    static_assert(sizeof...(words) / 2 >= (count), "each choice needs its meaning");          \
    AddStringOption(name, summary, initial, choices_among(count, {word(words)...}), {});      \
  }
  THALWEG_ADD_STRING_OPTION(1)
  THALWEG_ADD_STRING_OPTION(2)
  THALWEG_ADD_STRING_OPTION(3)
  THALWEG_ADD_STRING_OPTION(4)
  THALWEG_ADD_STRING_OPTION(5)
  THALWEG_ADD_STRING_OPTION(6)
  THALWEG_ADD_STRING_OPTION(7)
  THALWEG_ADD_STRING_OPTION(8)
  THALWEG_ADD_STRING_OPTION(9)
  THALWEG_ADD_STRING_OPTION(10)
#undef THALWEG_ADD_STRING_OPTION

 private:
  friend class OptionsList;

  struct Option {
    std::string initial;
    std::vector<std::string> choices;  ///< none for a number
    Number lowest, highest;
    bool whole;
  };

  static std::string word(Text text) { return text; }
  static std::string word(const char* text) { return text; }
  static std::string word(bool /*advanced*/) { return {}; }
  static std::vector<std::string> choices_among(int count, const std::vector<std::string>& words);

  void add(Text name, Option option);
  /// The value's place among the choices, or −1 for a number. Throws for one that the option does not take.
  int check(Text name, Text value) const;

  std::map<std::string, Option> options_;  ///< the program's own
  // Few programs ask for the list, so the solver's options join it only then.
  mutable RegOptionsList list_;
  mutable bool lists_solvers_options_ = false;
};

}  // namespace Ipopt
