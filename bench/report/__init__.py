"""Runs the benchmark programs and turns their output into tables and plots."""
