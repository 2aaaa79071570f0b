/// @file
/// All of Orthant, for Eigen::SparseMatrix as well as dense matrices.
#pragma once

#include <orthant/linalg/sparse_basis.hpp>
#include <orthant/linalg/sparse_block_factor.hpp>
#include <orthant/linalg/sparse_least_squares.hpp>
#include <orthant/linalg/sparse_ops.hpp>
#include <orthant/orthant.hpp>
#include <orthant/problem/sparse_ncp.hpp>
