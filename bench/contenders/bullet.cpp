#include <BulletDynamics/MLCPSolvers/btDantzigLCP.h>

#include <memory>

#include "contenders/dantzig.hpp"

namespace orthant::bench {

DenseContender bullet_dantzig() {
  const auto scratch = std::make_shared<btDantzigScratchMemory>();
  return dantzig(
      "bullet-dantzig", [](int n) { return n; },
      [scratch](int n, DantzigInput& in, double* x, double* w) {
        return btSolveDantzigLCP(n, in.a.data(), x, in.b.data(), w, 0, in.lower.data(),
                                 in.upper.data(), in.findex_or_null(), *scratch);
      });
}

}  // namespace orthant::bench
