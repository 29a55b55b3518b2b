#include "call.hpp"

#include <nanobind/stl/string.h>
#include <nanobind/stl/string_view.h>
#include <nanobind/stl/vector.h>
#include <pthread.h>
#include <unistd.h>

#include <algorithm>
#include <csignal>
#include <utility>

#include "control/option_table.hpp"
#include "formula/names.hpp"
#include "sumout/error.hpp"

namespace sumout::python {
namespace {

// Only the main thread's outermost call touches these, apart from the handler.
std::atomic<bool> interrupted;
struct sigaction pythons_action;

// Python's own handler only notes the signal, and raises KeyboardInterrupt once we have returned.
void on_interrupt(int signal) {
  interrupted = true;
  pythons_action.sa_handler(signal);
}

bool is_main_thread() {
#ifdef __APPLE__
  return pthread_main_np() != 0;
#else
  return gettid() == getpid();
#endif
}

bool catch_interrupts() {
  struct sigaction action {};
  if (!is_main_thread() || sigaction(SIGINT, nullptr, &action) != 0) return false;
  const auto handler = action.sa_handler;
  if (handler == SIG_DFL || handler == SIG_IGN || handler == on_interrupt || (action.sa_flags & SA_SIGINFO) != 0)
    return false;
  interrupted = false;
  pythons_action = action;
  action.sa_handler = on_interrupt;
  return sigaction(SIGINT, &action, nullptr) == 0;
}

std::string keyword_of(const OptionEntry& entry) {
  std::string keyword(entry.name);
  std::ranges::replace(keyword, '-', '_');
  return keyword;
}

void set_option(Options& options, const std::string& keyword, nb::handle value) {
  const std::span<const OptionEntry> table = option_table();
  const auto entry = std::ranges::find(table, keyword, keyword_of);
  if (entry == table.end()) {
    std::vector<std::string> known{"progress", "cancel", "weights", "probabilities", "show",     "assume",
                                   "client",   "format", "strict",  "variables",     "evidence", "likelihood",
                                   "query",    "joint",  "target",  "mission_time"};
    if (std::ranges::count(known, keyword) != 0)
      throw nb::type_error(("this function does not take '" + keyword + "'").c_str());
    std::ranges::transform(table, std::back_inserter(known), keyword_of);
    throw nb::type_error(unknown_name("option", keyword, known).c_str());
  }
  if (value.is_none()) return;
  try {
    entry->set(options, nb::cast<std::string>(value));
  } catch (const UsageError& error) {
    throw UsageError(keyword + ": " + error.what());
  }
}

// A message may quote a file's name, in any bytes.
template <class... Extra>
void raise(const char* type, const std::exception& error, Extra... extra) {
  const nb::object message = nb::bytes(error.what()).attr("decode")("utf-8", "replace");
  const nb::object kind = nb::module_::import_("sumout.errors").attr(type);
  // Given the arguments, Python makes the exception once we have returned, when its exit may safely end the thread.
  PyErr_SetObject(kind.ptr(), nb::make_tuple(message, extra...).ptr());
}

void translate(const std::exception_ptr& thrown, void* /*unused*/) {
  try {
    std::rethrow_exception(thrown);
  } catch (const Stopped& stopped) {
    constexpr std::array kReasons{"time", "memory", "cancelled"};
    if (PyErr_CheckSignals() != 0) return;
    const char* const reason = kReasons[static_cast<std::size_t>(stopped.reason())];
    const std::optional<Bounds>& bounds = stopped.bounds();
    bounds ? raise("Stopped", stopped, reason, bounds->log10_lower, bounds->log10_upper)
           : raise("Stopped", stopped, reason);
  } catch (const InputError& error) {
    raise("InputError", error);
  } catch (const UsageError& error) {
    raise("UsageError", error);
  } catch (const Undefined& error) {
    raise("Undefined", error);
  } catch (const Rejected& error) {
    raise("Rejected", error);
  } catch (const Disagreement& error) {
    raise("Disagreement", error);
  }
}

}  // namespace

Call::Call(const nb::dict& given, nb::object progress) : progress_(std::move(progress)) {
  for (const auto& [key, value] : given) set_option(options_, nb::cast<std::string>(key), value);
  if (progress_.is_none()) return;
  options_.on_event = [this](const Event& event) {
    if (event.kind == Event::Kind::detail) return;
    const WithGil held;
    progress_(event.text);
  };
}

Call::Stage::Stage(Call& call) : call_(call) {
  if (catch_interrupts()) call_.flag_ = &interrupted;
}

Call::Stage::~Stage() {
  if (std::exchange(call_.flag_, &call_.is_cancelled_) == &interrupted) sigaction(SIGINT, &pythons_action, nullptr);
}

double Call::seconds() const {
  return std::chrono::duration<double>(std::chrono::steady_clock::now() - start_).count();
}

void Call::check(std::uint64_t bytes) const {
  if (is_cancelled_) throw Stopped(Stopped::Reason::cancelled, "cancelled");
  if (options_.timeout > 0 && seconds() >= options_.timeout)
    throw Stopped(Stopped::Reason::time, "the time limit was reached");
  if (options_.memory != 0 && bytes > options_.memory)
    throw Stopped(Stopped::Reason::memory, "the memory limit was reached");
}

void Call::cancel() {
  is_cancelled_ = true;
  *flag_ = true;
}

Options Call::options_now() const {
  const double spent = seconds();  // Read before the check, so that what is left cannot be 0, which is no limit.
  check(0);
  Options options = options_;
  if (options.timeout > 0) options.timeout -= spent;
  options.cancel = flag_;
  return options;
}

void bind_call(nb::module_& module) {
  nb::register_exception_translator(translate);
  module.def("options", [] {
    nb::dict choices;
    for (const OptionEntry& entry : option_table()) choices[keyword_of(entry).c_str()] = entry.choices;
    return choices;
  });
  nb::class_<Call>(module, "Call")
      .def(nb::init<const nb::dict&, nb::object>(), nb::arg(), nb::arg().none())
      .def("check", &Call::check)
      .def("cancel", &Call::cancel)
      .def("next_seed", &Call::next_seed);
}

}  // namespace sumout::python
