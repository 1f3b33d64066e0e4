"""The floating-point solvers. They take checked arrays of doubles in which every weight is positive."""
