#include "call.hpp"

#include <nanobind/stl/string.h>
#include <nanobind/stl/string_view.h>
#include <unistd.h>

#include <algorithm>
#include <csignal>

#include "problem/names.hpp"
#include "problem/option_table.hpp"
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

bool catch_interrupts() {
  struct sigaction action {};
  if (gettid() != getpid() || sigaction(SIGINT, nullptr, &action) != 0) return false;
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
    std::vector<std::string> known{"progress", "weights", "show", "assume", "client"};
    std::ranges::transform(table, std::back_inserter(known), keyword_of);
    throw nb::type_error(unknown_name("option", keyword, known).c_str());
  }
  if (value.is_none()) return;
  try {
    entry->set(options, value.is(Py_True)    ? "true"
                        : value.is(Py_False) ? "false"
                                             : nb::cast<std::string>(nb::str(value)));
  } catch (const UsageError& error) {
    throw UsageError(keyword + ": " + error.what());
  }
}

// A message may quote a file's name, in any bytes.
template <class... Extra>
void raise(const char* type, const std::exception& error, Extra... extra) {
  const nb::object message = nb::bytes(error.what()).attr("decode")("utf-8", "replace");
  const nb::object kind = nb::module_::import_("sumout.errors").attr(type);
  PyErr_SetObject(kind.ptr(), kind(message, extra...).ptr());
}

void translate(const std::exception_ptr& thrown, void* /*unused*/) {
  try {
    std::rethrow_exception(thrown);
  } catch (const Stopped& stopped) {
    constexpr std::array kReasons{"time", "memory", "cancelled"};
    if (PyErr_CheckSignals() == 0) raise("Stopped", stopped, kReasons[static_cast<std::size_t>(stopped.reason())]);
  } catch (const InputError& error) {
    raise("InputError", error);
  } catch (const UsageError& error) {
    raise("UsageError", error);
  } catch (const Undefined& error) {
    raise("Undefined", error);
  } catch (const Disagreement& error) {
    raise("Disagreement", error);
  }
}

}  // namespace

Call::Call(const nb::dict& given) {
  for (const auto& [key, value] : given) {
    const auto keyword = nb::cast<std::string>(key);
    if (keyword != "progress") {
      set_option(options_, keyword, value);
    } else if (!value.is_none()) {
      progress_ = nb::borrow(value);
      options_.on_event = [this](const Event& event) {
        const nb::gil_scoped_acquire held;
        if (event.kind != Event::Kind::detail) progress_(event.text);
      };
    }
  }
  catches_interrupts_ = catch_interrupts();
  if (catches_interrupts_) options_.cancel = &interrupted;
}

Call::~Call() {
  if (catches_interrupts_) sigaction(SIGINT, &pythons_action, nullptr);
}

void translate_exceptions() { nb::register_exception_translator(translate); }

}  // namespace sumout::python
