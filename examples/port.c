/* A port of LWMED, BL1S and BL1 that speaks pyl1's port protocol. It keeps the listing's faults.
 *
 *   cc -O2 -ffp-contract=off -o port examples/port.c        (add -Dreal=double for double precision)
 *   pyl1 check --routine bl1 -- ./port
 *
 * Arrays count from 1, as in the Fortran, and x[j][i] is column j of row i.
 */
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <tgmath.h>

#ifndef real
#define real float
#endif
enum { MOST_ROWS = 1000, MOST_COLUMNS = 20 };
typedef real column[MOST_ROWS + 2];

static int n, k, order[MOST_ROWS + 2];
static column y, x[MOST_COLUMNS + 1], values, weights, work[MOST_COLUMNS + 1];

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

static void print_rows(const int *pivots, int median) {
    for (int j = 1; j <= k; j++) printf(" %d", pivots[j]);
    printf(" %d\n", median);
}

/* With one column this is BL1S. BL1's saved level only saves time, so every iteration starts from the data. */
static void regress(void) {
    int pivots[MOST_COLUMNS + 1], median, slot = 1, dropped = 0, confirmed = 0, iterations = 0;
    real heights[MOST_COLUMNS + 1], coef[MOST_COLUMNS + 2];
    for (int j = 1; j <= k; j++) pivots[j] = j * n / (k + 1);
    for (;;) {
        memcpy(values, y, sizeof y);
        memcpy(work, x, (k + 1) * sizeof y);
        real system[MOST_COLUMNS + 1][MOST_COLUMNS + 1];
        for (int level = 1; level <= k; level++) {
            heights[level] = values[pivots[level]];
            for (int j = level; j <= k; j++) system[level][j] = work[j][pivots[level]];
            eliminate(level, pivots[level]);
        }
        values[pivots[k]] = 0;
        median = lwmed();
        printf("step %d", ++iterations);
        print_rows(pivots, median);
        confirmed = median == dropped ? confirmed + 1 : 0;
        if (confirmed == k) {
            coef[k + 1] = values[median];
            for (int i = k; i >= 1; i--) {
                coef[i] = heights[i];
                for (int j = i; j <= k; j++) coef[i] -= coef[j + 1] * system[i][j];
            }
            break;
        }
        slot = slot % k + 1;
        dropped = pivots[slot];
        pivots[slot] = median;
    }
    printf("coef");
    for (int j = 1; j <= k + 1; j++) printf(" %a", (double)coef[j]);
    printf("\niterations %d\nbasis", iterations);
    print_rows(pivots, median);
}

/* Straight to the working precision: going through a double would round twice. */
static real read_number(void) {
    char word[64];
    if (scanf("%63s", word) != 1) exit(2);
    return sizeof(real) == sizeof(float) ? strtof(word, NULL) : strtod(word, NULL);
}

int main(void) {
    char routine[8];
    if (scanf("%7s %*s %d %d", routine, &n, &k) != 3 || n > MOST_ROWS || k < 1 || k > MOST_COLUMNS) return 2;
    for (int i = 1; i <= n; i++) {
        y[i] = read_number();
        for (int j = 1; j <= k; j++) x[j][i] = read_number();
    }
    if (strcmp(routine, "lwmed") != 0) {
        regress();
    } else {
        memcpy(values, y, sizeof y);
        memcpy(weights, x[1], sizeof y);
        printf("row %d\n", lwmed());
    }
    return 0;
}
