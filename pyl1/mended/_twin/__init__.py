"""The Python twin of fortran/mended: the same statements, names and order.

Arrays are NumPy's, with an unused place 0 so that they count from 1, as in Fortran.
"""
