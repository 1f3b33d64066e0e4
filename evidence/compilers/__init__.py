"""Builds the Fortran with other compilers and for other processors, and runs the golden vectors through it."""
