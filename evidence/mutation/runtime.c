/* Runs a translated twin over a batch of cases, and survives its crashes and hangs. */
#include <setjmp.h>
#include <string.h>

#include "runtime.h"

void **slots;
integer work_left;
static jmp_buf failure;
static _Alignas(16) char arena[1 << 26];
static integer used;

integer fail(void) { longjmp(failure, 1); }

void *zeroed(integer bytes) {
    if (bytes < 0 || bytes > (integer)sizeof arena - used) fail();
    void *start = memset(arena + used, 0, bytes);
    used += (bytes + 15) / 16 * 16;
    return start;
}

integer quotient(integer above, integer below) { return below ? above / below : fail(); }

/* Case i has the rows, columns and place in `given` of shapes[3 i ..], and a limit of work[i], which becomes the work
 * done, or -1 after a crash or a hang. With `expected`, it returns the first case that fails or has another answer. */
integer run_batch(void **functions, integer routine, integer count, const integer *shapes, const double *given,
                  integer *work, integer width, double *answers, const double *expected) {
    slots = functions;
    for (volatile integer i = 0; i < count; i++) {
        const integer *shape = shapes + 3 * i;
        used = 0;
        work_left = work[i];
        if (setjmp(failure) == 0) {
            ((void (*)(ENTRY_PARAMETERS))slots[0])(routine, shape[0], shape[1], given + shape[2], answers + width * i);
            work[i] -= work_left;
        } else {
            work[i] = -1;
        }
        if (expected && (work[i] < 0 || memcmp(answers + width * i, expected + width * i, width * sizeof *answers)))
            return i;
    }
    return count;
}
