/* Calls the mended routines from C, in double precision. It speaks the protocol of `pyl1 check`:
 *   pyl1 check --routine bl1 --reference mended --precision double --batch -- c_driver
 */
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#include "pyl1_mended.h"

static void require(int holds, const char *otherwise) {
    if (!holds) {
        fprintf(stderr, "%s\n", otherwise);
        exit(EXIT_FAILURE);
    }
}

static void *allocate(size_t count, size_t size) {
    void *memory = calloc(count + 1, size);
    require(memory != NULL, "out of memory");
    return memory;
}

static void print_numbers(const char *keyword, int count, const double *numbers) {
    printf("%s", keyword);
    for (int i = 0; i < count; i++) printf(" %.17g", numbers[i]);
    printf("\n");
}

static void print_rows(int count, const int *rows) {
    for (int i = 0; i < count; i++) printf(" %d", rows[i]);
    printf("\n");
}

static int regression(int n, int m, const double *x, const double *y, double *dual, int is_line) {
    int iterations, room = 8000 + 804 * m; /* no run takes more iterations */
    int *basis = allocate(m, sizeof(int)), *steps = allocate((size_t)room * (m + 1), sizeof(int));
    double *coef = allocate(m, sizeof(double));

    int status = is_line ? pyl1_bl1s(n, x, y, coef, basis, dual, &iterations, room, steps)
                         : pyl1_bl1(n, m, x, y, coef, basis, dual, &iterations, room, steps);

    print_numbers("coef", m, coef);
    printf("iterations %d\nbasis", iterations);
    print_rows(m, basis);
    for (int step = 0; step < iterations; step++) {
        printf("step %d", step + 1);
        print_rows(m + 1, steps + (size_t)step * (m + 1));
    }
    free(basis), free(steps), free(coef);
    return status;
}

int main(void) {
    char routine[8], precision[8];
    int n, columns;

    while (scanf("%7s %7s %d %d", routine, precision, &n, &columns) == 4) {
        require(strcmp(precision, "double") == 0, "this driver is in double precision: use --precision double");
        require(n > 0 && (columns == 1 || (columns >= 0 && strcmp(routine, "bl1") == 0)), "bad sizes");
        double *x = allocate((size_t)n * columns, sizeof(double));
        double *y = allocate(n, sizeof(double)), *dual = allocate(n, sizeof(double));
        for (int i = 0; i < n; i++) {
            require(scanf("%lf", &y[i]) == 1, "a number is missing");
            for (int j = 0; j < columns; j++) require(scanf("%lf", &x[(size_t)j * n + i]) == 1, "a number is missing");
        }

        int status, median;
        if (strcmp(routine, "lwmed") == 0) {
            status = pyl1_lwmed(n, y, x, &median, dual);
            printf("row %d\n", median);
        } else {
            status = regression(n, columns + 1, x, y, dual, strcmp(routine, "bl1s") == 0);
        }
        require(status != PYL1_NO_MEMORY, "out of memory");
        print_numbers("dual", n, dual);
        printf("status %s\nend\n", status == PYL1_OPTIMAL ? "optimal" : "unproved");
        fflush(stdout);
        free(x), free(y), free(dual);
    }
    return EXIT_SUCCESS;
}
