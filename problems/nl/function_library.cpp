#include "problems/nl/function_library.hpp"

#include <cxxabi.h>
#include <dlfcn.h>
#include <fmt/format.h>

#include <algorithm>
#include <cstdlib>
#include <filesystem>
#include <map>
#include <mutex>

#include "core/errors.hpp"
#include "core/text.hpp"
#include "core/types.hpp"
#include "problems/nl/function_interface.hpp"

namespace thalweg::nl {
namespace {

/// Libraries keep caches that are not safe in threads, so they are loaded and called by one thread at a time.
std::mutex& library_lock() {
  static std::mutex lock;
  return lock;
}

template <std::size_t count>
std::array<void*, count> from_c_library(const std::array<const char*, count>& names) {
  std::array<void*, count> functions{};
  std::ranges::transform(names, functions.begin(),
                         [](const char* name) { return dlsym(RTLD_DEFAULT, name); });
  return functions;
}

using Scratch = std::vector<std::vector<std::max_align_t>>;

void* lend_memory(void* scratch, std::size_t bytes) {
  return static_cast<Scratch*>(scratch)->emplace_back(bytes / sizeof(std::max_align_t) + 1).data();
}

class FunctionLibrary {
 public:
  struct Entry {
    abi::Function function;
    int kind, count;
    void* data;
  };

  /// A library registers its functions once, and stays until the process ends.
  static std::shared_ptr<FunctionLibrary> open(const std::string& path) {
    const std::scoped_lock lock(library_lock());
    static std::map<std::string, std::shared_ptr<FunctionLibrary>> known;
    std::shared_ptr<FunctionLibrary>& library = known[path];
    if (!library) library = std::make_shared<FunctionLibrary>(path);
    return library;
  }

  explicit FunctionLibrary(const std::string& path) {
    std::error_code ignored;
    const std::string file =
        std::filesystem::exists(path, ignored) ? std::filesystem::absolute(path).string() : path;
    void* handle = dlopen(file.c_str(), RTLD_NOW | RTLD_LOCAL);
    // NOLINTNEXTLINE(concurrency-mt-unsafe): glibc keeps a message for each thread
    if (handle == nullptr) throw Error(fmt::format("cannot load a library of $AMPLFUNC: {}", dlerror()));
    void* entry = dlsym(handle, "funcadd_ASL");
    if (entry == nullptr) throw Error(fmt::format("{} is in $AMPLFUNC, but has no funcadd_ASL", path));
    offer_services();
    reinterpret_cast<void (*)(abi::Services*)>(entry)(&services_);
  }
  FunctionLibrary(const FunctionLibrary&) = delete;
  FunctionLibrary& operator=(const FunctionLibrary&) = delete;

  const Entry* find(const std::string& name) const {
    const auto found = entries_.find(name);
    return found != entries_.end() ? &found->second : nullptr;
  }
  abi::Services* services() { return &services_; }

 private:
  static FunctionLibrary& owner(abi::Services* services) {
    return *static_cast<FunctionLibrary*>(services->private_data);
  }

  void offer_services() {
    constexpr long interface_date = 20160307;
    services_.errors = stderr;
    services_.input = stdin;
    services_.output = stdout;
    services_.date = interface_date;
    services_.private_data = this;
    services_.add_function = [](const char* name, abi::Function function, int kind, int count, void* data,
                                abi::Services* services) {
      owner(services).entries_.try_emplace(name, Entry{function, kind, count, data});
    };
    services_.add_random = [](const char* name, abi::Function function, abi::Function, int, int count,
                              void* data, abi::Services* services) {
      services->add_function(name, function, abi::is_random, count, data, services);
    };
    services_.at_exit = services_.at_reset = [](abi::Services*, abi::Cleanup cleanup, void* data) {
      ::abi::__cxa_atexit(cleanup, data, nullptr);
    };
    services_.add_seed_setter = [](abi::Services*, void (*set)(void*, unsigned long), void* data) {
      set(data, 1);
    };
    services_.add_table_handler = [](void*, void*, char*, int, void*) {};  // only AMPL itself reads tables
    services_.borrow_memory = lend_memory;
    services_.sort = qsort_r;
    services_.environment = std::getenv;
    services_.formatting =
        from_c_library<6>({"fprintf", "printf", "sprintf", "vfprintf", "vsprintf", "strtod"});
    services_.bounded_formatting = from_c_library<2>({"snprintf", "vsnprintf"});
    services_.files = from_c_library<31>(
        {"clearerr", "fclose",  "fdopen", "feof",    "ferror",  "fflush",  "fgetc",  "fgets",
         "fileno",   "fopen",   "fputc",  "fputs",   "fread",   "freopen", "fscanf", "fseek",
         "ftell",    "fwrite",  "pclose", "perror",  "popen",   "puts",    "rewind", "scanf",
         "setbuf",   "setvbuf", "sscanf", "tempnam", "tmpfile", "tmpnam",  "ungetc"});
  }

  abi::Services services_{};
  std::map<std::string, Entry> entries_;
};

class BoundFunction final : public HostFunction {
 public:
  BoundFunction(std::shared_ptr<FunctionLibrary> library, FunctionLibrary::Entry entry,
                std::vector<CallArgument> arguments)
      : library_(std::move(library)), entry_(entry), arguments_(std::move(arguments)) {
    for (const CallArgument& argument : arguments_) {
      if (argument.kind == CallArgument::Kind::text) {
        places_.push_back(-1 - size_of(texts_));
        texts_.push_back(argument.text.c_str());
        continue;
      }
      places_.push_back(size_of(unwanted_));
      (argument.kind == CallArgument::Kind::variable ? variable_places_ : constant_places_)
          .push_back(places_.back());
      unwanted_.push_back(argument.kind == CallArgument::Kind::constant ? 1 : 0);
    }
  }

  double evaluate(std::span<const double> variables, std::span<const double> parameters,
                  Derivatives out) const override {
    const std::scoped_lock lock(library_lock());
    const double value = call(variables, parameters, !out.gradient.empty(), !out.hessian.empty());
    if (std::isnan(value)) return value;
    for (std::size_t i = 0; i < out.gradient.size(); ++i) {
      const std::size_t row = variable_places_[i];
      out.gradient[i] = gradient_[row];
      for (std::size_t j = 0; j <= i && !out.hessian.empty(); ++j)
        out.hessian[i * (i + 1) / 2 + j] = hessian_[row * (row + 1) / 2 + variable_places_[j]];
    }
    return value;
  }

  std::string complaint(std::span<const double> variables,
                        std::span<const double> parameters) const override {
    const std::scoped_lock lock(library_lock());
    call(variables, parameters, true, false);
    return std::string(
        trim(std::string_view(complaint_).substr(complaint_.find_first_of("'\"") == 0 ? 1 : 0)));
  }

 private:
  double call(std::span<const double> variables, std::span<const double> parameters, bool first,
              bool second) const {
    complaint_.clear();
    // A library may not return from an argument that is undefined.
    if (!std::ranges::all_of(variables, [](double value) { return std::isfinite(value); }))
      return not_a_number;
    const std::size_t count = unwanted_.size();
    reals_.resize(count);
    for (std::size_t k = 0; k < variables.size(); ++k) reals_[variable_places_[k]] = variables[k];
    for (std::size_t k = 0; k < parameters.size(); ++k) reals_[constant_places_[k]] = parameters[k];
    gradient_.assign(count, 0);
    hessian_.assign(second ? count * (count + 1) / 2 : 0, 0);
    Scratch scratch;
    abi::Call call{size_of(places_),
                   size_of(reals_),
                   places_.data(),
                   reals_.data(),
                   texts_.data(),
                   first ? gradient_.data() : nullptr,
                   second ? hessian_.data() : nullptr,
                   unwanted_.data(),
                   entry_.data,
                   library_->services()};
    call.scratch = &scratch;
    const double value = entry_.function(&call);
    if (call.complaint == nullptr) return value;
    complaint_ = call.complaint;
    return not_a_number;
  }

  std::shared_ptr<FunctionLibrary> library_;
  FunctionLibrary::Entry entry_;
  std::vector<CallArgument> arguments_;
  std::vector<Index> variable_places_, constant_places_;  ///< among the reals

  // The lock guards these.
  mutable std::vector<int> places_;
  mutable std::vector<const char*> texts_;
  mutable std::vector<char> unwanted_;
  mutable std::vector<double> reals_, gradient_, hessian_;
  mutable std::string complaint_;
};

std::shared_ptr<FunctionLibrary> library_with(const std::string& name) {
  const char* setting = std::getenv("AMPLFUNC");  // NOLINT(concurrency-mt-unsafe): nothing here sets one
  std::vector<std::string> paths;
  for (std::string_view rest = setting != nullptr ? setting : ""; !rest.empty();) {
    std::string_view path = trim(take_line(rest));
    if (path.size() >= 2 && path.front() == path.back() && (path[0] == '"' || path[0] == '\''))
      path = path.substr(1, path.size() - 2);
    if (path.empty()) continue;
    std::shared_ptr<FunctionLibrary> library = FunctionLibrary::open(paths.emplace_back(path));
    if (library->find(name) != nullptr) return library;
  }
  if (paths.empty())
    throw Error(
        fmt::format("the imported function {} needs its library: set AMPLFUNC to that file's path", name));
  throw Error(fmt::format("the imported function {} is in none of the libraries of $AMPLFUNC: {}", name,
                          fmt::join(paths, ", ")));
}

}  // namespace

std::shared_ptr<const HostFunction> import_function(const std::string& name,
                                                    std::vector<CallArgument> arguments) {
  const std::shared_ptr<FunctionLibrary> library = library_with(name);
  constexpr Index most_arguments = 2000;
  const FunctionLibrary::Entry& entry = *library->find(name);
  const Index count = size_of(arguments);
  if ((entry.kind & (abi::returns_text | abi::is_random)) != 0)
    throw Error(
        fmt::format("the imported function {} is random or returns text, which is not supported", name));
  if (entry.count >= 0 ? count != entry.count : count < -1 - entry.count)
    throw Error(fmt::format("the imported function {} takes {}{} arguments, not {}", name,
                            entry.count >= 0 ? "" : "at least ",
                            entry.count >= 0 ? entry.count : -1 - entry.count, count));
  if (count > most_arguments)
    throw Error(fmt::format("{} is called with {} arguments: the limit is {}", name, count, most_arguments));
  if ((entry.kind & abi::takes_text) == 0 &&
      std::ranges::count(arguments, CallArgument::Kind::text, &CallArgument::kind) > 0)
    throw Error(fmt::format("the imported function {} takes no text", name));
  return std::make_shared<BoundFunction>(library, entry, std::move(arguments));
}

}  // namespace thalweg::nl
