#include "interfaces/python/bindings.hpp"
#include "thalweg/errors.hpp"
#include "thalweg/solver.hpp"

namespace thalweg::python {

nb::object to_text(std::string_view text) {
  // NOLINTNEXTLINE(bugprone-suspicious-stringview-data-usage): the size follows
  return nb::steal(PyUnicode_DecodeUTF8(text.data(), std::ssize(text), "replace"));
}

}  // namespace thalweg::python

NB_MODULE(_core, module) {  // NOLINT: the macro's own names and casts
  using namespace thalweg;
  using namespace thalweg::python;
  // Objects that are alive at the interpreter's end are the user's business.
  nb::set_leak_warnings(false);
  static const nb::handle error = PyErr_NewExceptionWithDoc(
      "thalweg.Error", "Misuse, bad input or an exhausted resource.", PyExc_RuntimeError, nullptr);
  static const nb::handle input_error = PyErr_NewExceptionWithDoc(
      "thalweg.InputError", "A fault in a file, as 'file:line: cause'.", error.ptr(), nullptr);
  module.attr("Error") = error;
  module.attr("InputError") = input_error;
  nb::register_exception_translator([](const std::exception_ptr& thrown, void* /*payload*/) {
    try {
      std::rethrow_exception(thrown);
    } catch (const InputError& fault) {
      PyErr_SetObject(input_error.ptr(), to_text(fault.what()).ptr());
    } catch (const Error& fault) {
      PyErr_SetObject(error.ptr(), to_text(fault.what()).ptr());
    }
  });
  module.attr("version") = version();
  bind_model(module);
  bind_solver(module);
  bind_sensitivity(module);
}
