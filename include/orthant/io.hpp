/// @file
/// Matrices and vectors in files: read_matrix, read_vector, write_matrix and FileError.
/// Unlike the solvers, these report failure by throwing.
#pragma once

#include <orthant/io/file_error.hpp>
#include <orthant/io/read.hpp>
#include <orthant/io/write.hpp>
