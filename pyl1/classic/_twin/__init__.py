"""The Python twin of fortran/classic: the same statements, names and order.

Arrays count from 1, as in Fortran, and a matrix is a list of columns: `x(i, j)` there is `x[j][i]` here.
The numbers may be of any type with IEEE's rules, so one source serves every precision.
"""
