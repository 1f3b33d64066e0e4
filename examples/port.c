/* A port of LWMED, BL1S and BL1 that speaks pyl1's port protocol. It keeps the listing's faults.
 *
 *   cc -O2 -ffp-contract=off -o port examples/port.c        (add -Dreal=double for double precision)
 *   pyl1 check --routine bl1 -- ./port                      (with or without --batch)
 *
 * Built with -shared -fPIC it is a library instead, whose one entry is `solve`: see check_library.py.
 * Arrays count from 1, as in the Fortran, and x[j][i] is column j of row i.
 */
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <tgmath.h>

#ifndef real
#define real float
#endif

static int n, k, *order, printing_steps;
static real *y, **x, *values, *weights, **work;

static void swap(int one, int other) {
    int held = order[one];
    order[one] = order[other];
    order[other] = held;
}

/* Not "greater than": the two differ when either value is NaN. */
static void sort_pair(int first, int second) {
    if (!(values[order[first]] <= values[order[second]])) swap(first, second);
}

static int lwmed(void) {
    real negative = 0, at_zero = 0, positive = 0;
    for (int i = 1; i <= n; i++) {
        weights[i] = fabs(weights[i]);
        *(values[i] < 0 ? &negative : values[i] == 0 ? &at_zero : &positive) += weights[i];
    }
    real above = positive + at_zero, below = negative + at_zero;
    int upper = !(above <= below), low = 1, high = 0;
    *(upper ? &above : &below) = 0;
    for (int i = 1; i <= n; i++)
        if (upper ? !(values[i] <= 0) : !(values[i] > 0)) order[++high] = i;

    while (high > low + 1) {
        swap((low + high) / 2, low + 1);
        sort_pair(low + 1, high);
        sort_pair(low, high);
        sort_pair(low + 1, low);
        int median = order[low], up = low + 1, down = high;
        real split = values[median], left = below, right = above, centre = weights[median];
        for (;; swap(up, down)) {
            do left += weights[order[up++]]; while (order[up] && values[order[up]] < split);
            do right += weights[order[down--]]; while (values[order[down]] > split);
            if (down <= up) break;
        }
        if (up == down) centre += weights[order[up++]], down--;
        if (centre >= fabs(right - left)) return median;
        if (left > right) above = right + centre, low++, high = down;
        else below = left + centre, low = up;
    }
    if (low == high) return order[low];
    sort_pair(low, high);
    return above + weights[order[high]] > below + weights[order[low]] ? order[high] : order[low];
}

/* Forces the fit through one more pivot, leaving one coefficient fewer. */
static void eliminate(int level, int pivot) {
    for (int i = 1; i <= n; i++) {
        if (i == pivot) continue;
        real divisor = work[level][i] - work[level][pivot];
        weights[i] = level == 1 ? divisor : weights[i] * divisor;
        values[i] = (values[i] - values[pivot]) / divisor;
        for (int j = level + 1; j <= k; j++) work[j][i] = (work[j][i] - work[j][pivot]) / divisor;
    }
    weights[pivot] = 0;
}

static void print_rows(const int *basis) {
    for (int j = 1; j <= k + 1; j++) printf(" %d", basis[j]);
    printf("\n");
}

/* With one column this is BL1S. BL1's saved level only saves time, so every iteration starts from the data.
 * The first k places of `pivots` are the pivot rows, and the next is the median's. Returns the iterations. */
static int regress(real *coef, int *pivots) {
    int median, slot = 1, dropped = 0, confirmed = 0, iterations = 0;
    real heights[k + 1], system[k + 1][k + 1];
    for (int j = 1; j <= k; j++) pivots[j] = j * n / (k + 1);
    for (;;) {
        memcpy(values, y, (n + 1) * sizeof *y);
        for (int j = 1; j <= k; j++) memcpy(work[j], x[j], (n + 1) * sizeof *y);
        for (int level = 1; level <= k; level++) {
            heights[level] = values[pivots[level]];
            for (int j = level; j <= k; j++) system[level][j] = work[j][pivots[level]];
            eliminate(level, pivots[level]);
        }
        values[pivots[k]] = 0;
        pivots[k + 1] = median = lwmed();
        iterations++;
        if (printing_steps) printf("step %d", iterations), print_rows(pivots);
        confirmed = median == dropped ? confirmed + 1 : 0;
        if (confirmed == k) break;
        slot = slot % k + 1;
        dropped = pivots[slot];
        pivots[slot] = median;
    }
    coef[k + 1] = values[median];
    for (int i = k; i >= 1; i--) {
        coef[i] = heights[i];
        for (int j = i; j <= k; j++) coef[i] -= coef[j + 1] * system[i][j];
    }
    return iterations;
}

static void *zeros(size_t count, size_t size) {
    void *block = calloc(count, size);
    if (!block) perror("port"), exit(2);
    return block;
}

/* `table` holds y, x1 .. xk for one row after another; for LWMED, the value and the weight. `coef` and `basis` have
 * columns + 2 places and are filled from place 1; LWMED's row is basis[1]. Returns the iterations. */
int solve(int is_lwmed, int rows, int columns, const real *table, real *coef, int *basis) {
    n = rows, k = columns;
    size_t length = n + 2;
    real *cells = zeros((2 * k + 3) * length, sizeof *cells), *x_columns[k + 1], *work_columns[k + 1];
    y = cells, values = cells + length, weights = cells + 2 * length, x = x_columns, work = work_columns;
    for (int j = 1; j <= k; j++) x[j] = cells + (2 * j + 1) * length, work[j] = x[j] + length;
    order = zeros(length, sizeof *order); /* afresh for each case: the listing's work array starts as zeros */
    for (int i = 1; i <= n; i++) {
        y[i] = *table++;
        for (int j = 1; j <= k; j++) x[j][i] = *table++;
    }
    int iterations = 1;
    if (is_lwmed) {
        values = y, weights = x[1];
        basis[1] = lwmed();
    } else {
        iterations = regress(coef, basis);
    }
    free(cells), free(order);
    return iterations;
}

/* Straight to the working precision: going through a double would round twice. */
static real read_number(void) {
    char word[64];
    if (scanf("%63s", word) != 1) fputs("port: the input ends within a case\n", stderr), exit(2);
    return sizeof(real) == sizeof(float) ? strtof(word, NULL) : strtod(word, NULL);
}

int main(void) {
    char routine[8];
    int rows, columns;
    printing_steps = 1;
    while (scanf("%7s %*s %d %d", routine, &rows, &columns) == 3) {
        size_t count = (size_t)rows * (columns + 1);
        real *table = zeros(count, sizeof *table), coef[columns + 2];
        for (size_t place = 0; place < count; place++) table[place] = read_number();
        int is_lwmed = strcmp(routine, "lwmed") == 0, basis[columns + 2];
        int iterations = solve(is_lwmed, rows, columns, table, coef, basis);
        free(table);
        if (is_lwmed) {
            printf("row %d\n", basis[1]);
        } else {
            printf("coef");
            for (int j = 1; j <= k + 1; j++) printf(" %a", (double)coef[j]);
            printf("\niterations %d\nbasis", iterations);
            print_rows(basis);
        }
        printf("end\n"); /* --batch waits for this line, so it must not stay in the buffer */
        fflush(stdout);
    }
    return 0;
}
