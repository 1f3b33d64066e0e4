"""Sweeps of the mended routines, judged exactly."""
