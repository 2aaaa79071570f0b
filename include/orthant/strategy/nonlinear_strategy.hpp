#pragma once
namespace orthant::detail {
template <class Matrix, class Linear>
class NonlinearStrategy {};
}  // namespace orthant::detail
