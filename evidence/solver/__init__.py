"""Seeded problems for the floating-point solvers, and the exact judges of their fits."""
