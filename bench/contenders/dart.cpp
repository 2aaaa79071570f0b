#include "contenders/dantzig.hpp"

// After Eigen, because it defines macros with short names.
#include <dart/external/odelcpsolver/lcp.h>

namespace orthant::bench {

DenseContender dart_dantzig() {
  return dantzig(
      "dart-dantzig", [](int n) { return dPAD(n); },
      [](int n, DantzigInput& in, double* x, double* w) {
        return dart::external::ode::dSolveLCP(n, in.a.data(), x, in.b.data(), w, 0, in.lower.data(),
                                              in.upper.data(), in.findex_or_null());
      });
}

}  // namespace orthant::bench
