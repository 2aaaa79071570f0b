// A membrane stretched over a ball: it stays above the ball, and is harmonic where it is free.
// `membrane picture.svg` also draws it, with the part that touches in orange.
#include <orthant/sparse.hpp>

#include <cmath>
#include <cstdlib>
#include <fstream>
#include <iostream>
#include <utility>

namespace {

using Sparse = Eigen::SparseMatrix<double>;

constexpr int cells = 96;  // along each side of the square [-2, 2] by [-2, 2]
constexpr int side = cells + 1;
constexpr int nodes = side * side;
constexpr double spacing = 4.0 / cells;

int node(int i, int j) { return i + side * j; }
double radius(int i, int j) { return std::hypot(i * spacing - 2, j * spacing - 2); }
double ball(double r) { return r < 1 ? std::sqrt(1 - r * r) : -1; }

/// The membrane that is 0 at radius 2. It leaves the ball where r^2 (1 - log(r / 2)) = 1.
double exact(double r) {
  constexpr double contact = 0.697965148223;
  return r < contact ? ball(r) : -contact * contact / ball(contact) * std::log(r / 2);
}

/// The five-point Laplacian. Equal bounds fix the rim at its exact height.
orthant::Lcp<Sparse> make_problem() {
  orthant::Lcp lcp{Sparse(nodes, nodes), Eigen::VectorXd::Zero(nodes)};
  lcp.M.reserve(Eigen::VectorXi::Constant(nodes, 5));
  for (int j = 0; j < side; ++j) {
    for (int i = 0; i < side; ++i) {
      const int k = node(i, j);
      lcp.M.insert(k, k) = 4;
      if (i > 0) lcp.M.insert(k - 1, k) = -1;
      if (j > 0) lcp.M.insert(k - side, k) = -1;
      if (i < cells) lcp.M.insert(k + 1, k) = -1;
      if (j < cells) lcp.M.insert(k + side, k) = -1;
      lcp.lower[k] = ball(radius(i, j));
      if (i % cells == 0 || j % cells == 0) lcp.lower[k] = lcp.upper[k] = exact(radius(i, j));
    }
  }
  return lcp;
}

/// Draws tiles from the back to the front, so that the nearer hide the farther.
bool draw(const char* path, const Eigen::VectorXd& height, const Eigen::VectorXd& obstacle) {
  constexpr int tile = 3;
  std::ofstream svg(path);
  svg << "<svg xmlns='http://www.w3.org/2000/svg' viewBox='-300 -50 600 400' width='600' "
         "fill='#cfe3f5' stroke='#456' stroke-width='0.4'>\n";
  for (int j = 0; j < cells; j += tile) {
    for (int i = 0; i < cells; i += tile) {
      svg << "<path d='M";
      for (const auto& [a, b] :
           {std::pair{i, j}, {i + tile, j}, {i + tile, j + tile}, {i, j + tile}}) {
        svg << ' ' << 3 * (a - b) << ',' << std::lround(1.5 * (a + b) - 150 * height[node(a, b)]);
      }
      const int middle = node(i + tile / 2, j + tile / 2);
      svg << (height[middle] - obstacle[middle] < 1e-8 ? "z' fill='#f5a04c'/>\n" : "z'/>\n");
    }
  }
  svg << "</svg>\n";
  return svg.flush().good();
}

}  // namespace

int main(int argc, char** argv) {
  const auto lcp = make_problem();
  const auto result = orthant::solve(lcp);

  const Eigen::VectorXd expected = Eigen::VectorXd::NullaryExpr(nodes, [](Eigen::Index k) {
    return exact(radius(static_cast<int>(k % side), static_cast<int>(k / side)));
  });
  const double error = (result.x - expected).cwiseAbs().maxCoeff();
  std::cout << result << '\n' << nodes << " unknowns, largest error " << error << '\n';

  if (argc > 1 && !draw(argv[1], result.x, lcp.lower)) {
    std::cerr << "cannot write " << argv[1] << '\n';
    return EXIT_FAILURE;
  }
  return result.solved() && error < spacing * spacing ? EXIT_SUCCESS : EXIT_FAILURE;
}
