#pragma once

#include <cstdio>
#include <new>

#include "core/errors.hpp"

namespace thalweg::ipopt {

inline void say_why(const char* cause) { static_cast<void>(std::fprintf(stderr, "thalweg: %s\n", cause)); }

/// Returns what the action does, or the failure for its exception, after saying what that was.
template <class Outcome, class Action>
Outcome contain(const Action& action, const Outcome& for_error, const Outcome& for_memory,
                const Outcome& for_other) noexcept {
  try {
    return action();
  } catch (const Error& error) {
    say_why(error.what());
    return for_error;
  } catch (const std::bad_alloc&) {
    say_why("out of memory");
    return for_memory;
  } catch (const std::exception& error) {
    say_why(error.what());
  } catch (...) {
    say_why("a callback threw an exception");
  }
  return for_other;
}

template <class Action>
bool succeeds(const Action& action) noexcept {
  return contain([&] { return action(), true; }, false, false, false);
}

}  // namespace thalweg::ipopt
