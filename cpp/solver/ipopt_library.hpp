// IPOPT's C interface, loaded on first use.
//
// IPOPT brings a sequential MUMPS with a fake MPI, whose symbols clash with the real ones that
// deal.II loads. Linked normally it works or not by load order, so it is opened with its own
// dependencies first in its lookup scope.
#pragma once

#include <IpStdCInterface.h>
#include <dlfcn.h>

#include <string>

#include "errors.hpp"

namespace delamx {

class IpoptLibrary {
  static void* open() {
    int flags = RTLD_NOW | RTLD_LOCAL;
#ifdef RTLD_DEEPBIND
    flags |= RTLD_DEEPBIND;
#endif
    void* library = dlopen(DELAMX_IPOPT_LIBRARY, flags);
    if (!library) throw SolverError(std::string("IPOPT could not be loaded: ") + dlerror());
    return library;
  }

  template <class Function>
  Function* find(const char* name) const {
    void* function = dlsym(library_, name);
    if (!function) throw SolverError(std::string("this IPOPT has no function ") + name);
    return reinterpret_cast<Function*>(function);
  }

  void* library_ = open();

 public:
  static const IpoptLibrary& get() {
    static const IpoptLibrary library;
    return library;
  }

#define DELAMX_IMPORT(name) decltype(&::name) name = find<decltype(::name)>(#name)
  DELAMX_IMPORT(CreateIpoptProblem);
  DELAMX_IMPORT(FreeIpoptProblem);
  DELAMX_IMPORT(AddIpoptStrOption);
  DELAMX_IMPORT(AddIpoptNumOption);
  DELAMX_IMPORT(AddIpoptIntOption);
  DELAMX_IMPORT(SetIntermediateCallback);
  DELAMX_IMPORT(IpoptSolve);
#undef DELAMX_IMPORT
};

}  // namespace delamx
