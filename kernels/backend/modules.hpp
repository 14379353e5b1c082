#pragma once

#include <string_view>

namespace thalweg {

/// Whether this build has the module, which is looked for near the program or library.
bool has_module(std::string_view file);

/// Loads a module and finds a function in it. It stays loaded, since its objects' code lives in it. Throws an
/// Error that says what is missing; `feature` names the module to the user.
void* module_function(std::string_view file, const char* function, std::string_view feature);

}  // namespace thalweg
