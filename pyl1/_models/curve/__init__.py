"""Nonlinear models. Every optimum found here is local."""

from .fitting import CurveFit, fit_curve

__all__ = ["CurveFit", "fit_curve"]
