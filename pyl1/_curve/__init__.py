"""Nonlinear models. Every optimum found here is local."""

from ._fit_curve import CurveFit, fit_curve

__all__ = ["CurveFit", "fit_curve"]
