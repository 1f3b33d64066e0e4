/* L1 regression by Bidabad's method, with its faults mended. Link with -lpyl1_mended -lgfortran -lm.
 *
 * Rows count from 1, and 0 means none. The caller owns every array. The functions keep no state, so threads may
 * call them at once. Data that hold a NaN or an infinity, or have no row, give PYL1_UNPROVED.
 */
#ifndef PYL1_MENDED_H
#define PYL1_MENDED_H

#ifdef __cplusplus
extern "C" {
#endif

/* What each function returns. */
enum pyl1_status {
    PYL1_OPTIMAL = 0,  /* the dual passed its check, to a tolerance */
    PYL1_UNPROVED = 1, /* it did not; the answer may be good or bad */
    PYL1_NO_MEMORY = 2 /* the work arrays could not be allocated; there is no answer */
};

/* A weighted median: values[*median - 1] minimises the sum of |weights[i] * (values[i] - value)|.
 * values, weights and dual hold n numbers each. */
int pyl1_lwmed(int n, const double *values, const double *weights, int *median, double *dual);

/* The m coefficients with the least sum of absolute residuals.
 *
 * x           n * (m - 1) numbers, one predictor after another: x[j * n + i]; no column of ones
 * y           n numbers
 * coef        gets m numbers, the intercept first; 0 for a column that depends on earlier ones
 * basis       gets m rows that the fit passes through; 0 for such a column
 * dual        gets n multipliers within [-1, 1], orthogonal to the columns, whose product with y is the minimum
 * iterations  gets the number of weighted medians taken
 * steps       NULL, or room * (m + 1) places: for each of the first `room` iterations, the basis and then the row
 *             that joined it
 */
int pyl1_bl1(int n, int m, const double *x, const double *y, double *coef, int *basis, double *dual, int *iterations,
             int room, int *steps);

/* A line: the same with m = 2. */
int pyl1_bl1s(int n, const double *x, const double *y, double *coef, int *basis, double *dual, int *iterations,
              int room, int *steps);

/* The same in single precision. */
int pyl1_lwmed_single(int n, const float *values, const float *weights, int *median, float *dual);
int pyl1_bl1_single(int n, int m, const float *x, const float *y, float *coef, int *basis, float *dual,
                    int *iterations, int room, int *steps);
int pyl1_bl1s_single(int n, const float *x, const float *y, float *coef, int *basis, float *dual, int *iterations,
                     int room, int *steps);

#ifdef __cplusplus
}
#endif

#endif
