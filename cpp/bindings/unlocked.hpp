// Runs C++ without Python's lock, in a thread that Python may abandon when it exits.
//
// Python ends a daemon thread that asks for the lock too late by unwinding its stack, which aborts
// the process in the first destructor. Here such a thread sleeps instead, and the exit waits for
// that, as it is about to destroy the statics that a solve uses.
#pragma once

#include <Python.h>

#include <atomic>
#include <chrono>
#include <thread>

namespace delamx {

class Unlocked {
 public:
  Unlocked() {
    [[maybe_unused]] static const int registered = Py_AtExit(wait_for_all);
    release();
  }
  ~Unlocked() { retake(); }
  Unlocked(const Unlocked&) = delete;
  Unlocked& operator=(const Unlocked&) = delete;

  template <class Action>
  void with_lock(Action action) {
    struct Locked {
      Unlocked& outer;
      ~Locked() { outer.release(); }
    };
    retake();
    const Locked locked{*this};
    action();
  }

 private:
  static inline std::atomic<int> running_{0};

  // Bounded, since a forked child counts threads that it does not have.
  static void wait_for_all() {
    for (int waited = 0; running_ > 0 && waited < 500; ++waited)
      std::this_thread::sleep_for(std::chrono::milliseconds(10));
  }

  void release() {
    ++running_;
    state_ = PyEval_SaveThread();
  }

  void retake() {
    --running_;
    try {
      PyEval_RestoreThread(state_);
    } catch (...) {
      for (;;) std::this_thread::sleep_for(std::chrono::hours(1));
    }
  }

  PyThreadState* state_;
};

}  // namespace delamx
