/* What a program that runs on symbols needs: terms, comparisons, and a depth-first search over their outcomes.
 * The Fortran calls it through the module that sources.py writes, and Python through ctypes. */
#include <math.h>
#include <setjmp.h>
#include <stdarg.h>
#include <stdint.h>
#include <stdlib.h>
#include <string.h>

/* ---- Leaving a program that cannot go on ---- */

enum { RETURNED, OUT_OF_BOUNDS, ENDLESS, HALTED, TOO_LARGE };
/* Basic blocks. A right run within the largest bounds takes under a million. */
enum { FUEL = 20000000 };

static jmp_buf way_out;
static long fuel;
static int is_in_fortran;
long bad_index;
int is_too_large; /* a table below was full, so nothing can be concluded */

static void leave(int why) {
    is_too_large |= why == TOO_LARGE;
    if (is_in_fortran) longjmp(way_out, why);
}

int guarded(void (*program)(int *), int *arguments) {
    fuel = FUEL, bad_index = 0, is_in_fortran = 1;
    int why = setjmp(way_out);
    if (!why) program(arguments);
    is_in_fortran = 0;
    return why;
}

/* These take the place of the run-time library's own, in this library alone. */
#define OURS __attribute__((visibility("hidden")))
OURS void __sanitizer_cov_trace_pc(void) { if (--fuel < 0) leave(ENDLESS); }
OURS void _gfortran_runtime_error_at(const char *where, const char *message, ...) {
    va_list rest;
    va_start(rest, message);
    if (strncmp(message, "Index", 5) == 0) bad_index = va_arg(rest, long);
    va_end(rest);
    leave(OUT_OF_BOUNDS);
}
OURS void _gfortran_runtime_error(void) { leave(HALTED); }
OURS void _gfortran_stop_string(void) { leave(HALTED); }
OURS void _gfortran_stop_numeric(void) { leave(HALTED); }
OURS void _gfortran_error_stop_string(void) { leave(HALTED); }
OURS void _gfortran_error_stop_numeric(void) { leave(HALTED); }
OURS void _gfortran_exit_i4(void) { leave(HALTED); }
OURS void _gfortran_abort(void) { leave(HALTED); }

/* ---- Terms. Equal terms get one number, and the constant +0 gets 0, which is what unset storage holds. ---- */

enum { CONSTANT, MAGNITUDE, NEGATION, SUM, DIFFERENCE, PRODUCT, QUOTIENT }; /* as in terms.py */
typedef struct { int operation, left, right; } Term; /* a constant keeps its 64 bits in the two operands */

Term *terms;
static int *slots; /* an open-addressed table of term numbers plus one, at most half full */
static size_t term_count, slot_count;

static int *slot_of(Term term) {
    uint64_t hash = ((uint64_t)(uint32_t)term.left << 32 | (uint32_t)term.right) * 31 + term.operation;
    size_t place = (hash ^ hash >> 29) * 0x9e3779b97f4a7c15u >> 32;
    for (;; place++) {
        int *slot = slots + (place & (slot_count - 1));
        if (!*slot || !memcmp(terms + *slot - 1, &term, sizeof term)) return slot;
    }
}

int make_constant(double value);
double value_of(int number);

/* Whether arithmetic on two constants is done at once, in double precision, as the mended twin does it. */
int folds_constants;

static double folded(int operation, double a, double b) {
    switch (operation) {
    case MAGNITUDE: return fabs(a);
    case NEGATION: return -a;
    case SUM: return a + b;
    case DIFFERENCE: return a - b;
    case PRODUCT: return a * b;
    default: return a / b;
    }
}

int make_term(int operation, int left, int right) {
    if (folds_constants && operation != CONSTANT && operation <= QUOTIENT && terms[left].operation == CONSTANT &&
        terms[right].operation == CONSTANT)
        return make_constant(folded(operation, value_of(left), value_of(right)));
    if (2 * term_count >= slot_count) {
        slot_count = slot_count ? 2 * slot_count : 1024;
        free(slots);
        slots = calloc(slot_count, sizeof *slots), terms = realloc(terms, slot_count / 2 * sizeof *terms);
        if (!slots || !terms) abort();
        for (size_t number = 0; number < term_count; number++) *slot_of(terms[number]) = number + 1;
    }
    Term term = {operation, left, right};
    int *slot = slot_of(term);
    if (!*slot) terms[term_count] = term, *slot = ++term_count;
    return *slot - 1;
}

int make_constant(double value) {
    int halves[2];
    memcpy(halves, &value, sizeof value);
    return make_term(CONSTANT, halves[0], halves[1]);
}

double value_of(int number) {
    double value;
    memcpy(&value, &terms[number].left, sizeof value);
    return value;
}

/* ---- The search. A path is a tape of choices; the next path changes the last choice that has an option left. ---- */

enum { MOST_CHOICES = 4096 };
static struct { int taken, options; } tape[MOST_CHOICES];
static int tape_length, tape_place;

int choose(int options) {
    if (tape_place == MOST_CHOICES) return leave(TOO_LARGE), 0;
    if (tape_place == tape_length) tape[tape_length].taken = 0, tape[tape_length++].options = options;
    return tape[tape_place++].taken;
}

/* Only the first `depth` choices may change. It gives the place that did, or -1 when the search is over. */
int next_path(int depth) {
    if (tape_length > depth) tape_length = depth;
    while (tape_length && ++tape[tape_length - 1].taken == tape[tape_length - 1].options) tape_length--;
    return tape_length - 1;
}

/* ---- Comparisons ----
 * Two numbers stand in just one of four relations. Each pair of terms has the set of those that the path still allows.
 * A comparison is the set in which it is true, so "not less" is never taken for "greater or equal". */

enum { LESS = 1, EQUAL = 2, GREATER = 4, UNORDERED = 8, ANY = 15, ORDERED = 7 };
enum { MOST_COMPARED = 256, MOST_LOGGED = 8192 };

static int compared[MOST_COMPARED], compared_count;
static unsigned char allowed[MOST_COMPARED][MOST_COMPARED];
int is_impossible; /* no numbers follow this path */
int running;       /* which program, for the log */
int log_count, comparison_log[MOST_LOGGED][5];

static int reversed(int set) { return (set & (EQUAL | UNORDERED)) | (set & LESS) << 2 | (set & GREATER) >> 2; }

/* What a may be to c, given a to b and b to c. If b is ordered with one of them it is no NaN. */
static int composed(int first, int second) {
    int set = 0, one = first & ORDERED, other = second & ORDERED;
    if (first & second & UNORDERED) return ANY;
    if ((one && second & UNORDERED) || (other && first & UNORDERED)) set |= UNORDERED;
    if (one & EQUAL) set |= other;
    if (other & EQUAL) set |= one;
    set |= one & other & (LESS | GREATER);
    if ((one & LESS && other & GREATER) || (one & GREATER && other & LESS)) set |= ORDERED;
    return set;
}

static void narrow(int i, int j, int set) {
    set &= allowed[i][j];
    if (set == allowed[i][j] || is_impossible) return;
    if (!set) {
        is_impossible = 1;
        return;
    }
    allowed[i][j] = set, allowed[j][i] = reversed(set);
    for (int k = 0; k < compared_count; k++) {
        if (allowed[j][k] != ANY) narrow(i, k, composed(allowed[i][j], allowed[j][k]));
        if (allowed[k][i] != ANY) narrow(k, j, composed(allowed[k][i], allowed[i][j]));
    }
}

static int relation(double a, double b) { return a < b ? LESS : a == b ? EQUAL : a > b ? GREATER : UNORDERED; }

static int place_of(int term) {
    for (int i = 0; i < compared_count; i++) if (compared[i] == term) return i;
    if (compared_count == MOST_COMPARED) return leave(TOO_LARGE), 0;
    int i = compared_count++;
    compared[i] = term;
    for (int k = 0; k < i; k++) allowed[i][k] = allowed[k][i] = ANY;
    allowed[i][i] = EQUAL | UNORDERED;
    for (int k = 0; k < i; k++) if (allowed[k][k] == UNORDERED) narrow(i, k, UNORDERED);
    for (int k = 0; k <= i && terms[term].operation == CONSTANT; k++) {
        if (terms[compared[k]].operation == CONSTANT) narrow(i, k, relation(value_of(term), value_of(compared[k])));
    }
    return i;
}

int compare(int truths, int left, int right) {
    int i = place_of(left), j = place_of(right), set = allowed[i][j];
    int is_true = !(set & ~truths) || (set & truths && !is_impossible && !choose(2));
    narrow(i, j, is_true ? truths : ~truths);
    if (log_count == MOST_LOGGED) return leave(ENDLESS), -1;
    memcpy(comparison_log[log_count++], (int[]){running, truths, left, right, is_true}, sizeof *comparison_log);
    return is_true;
}

/* ---- LWMED's stand-in, for BL1S and BL1 ----
 * It records its arguments and returns any row, or 0 for an index out of bounds. Every program gets the same answer to
 * its k-th call. Like LWMED, it gives the same answer to the same arguments, and makes the weights their magnitudes. */

enum { MOST_CALLS = 64, MOST_RECORDED = 4096 };
int free_calls, changes_order; /* the call after the free ones returns 0, which ends any run */
int record_length, record[MOST_RECORDED];
static int calls, answer_count, answers[MOST_CALLS];

int stand_in(int n, const int *values, int *weights, int *order, int is_listing) {
    int width = 3 * n + 1, *entry = record + record_length, call = calls++;
    if (record_length + width > MOST_RECORDED || call == MOST_CALLS) return leave(TOO_LARGE), 0;
    memcpy(entry, values, n * sizeof(int));
    memcpy(entry + n, weights, n * sizeof(int));
    memcpy(entry + 2 * n, order, n * sizeof(int));
    if (call == answer_count) {
        int earlier = 0;
        while (earlier < call && memcmp(record + earlier * width, entry, 3 * n * sizeof(int))) earlier++;
        answers[answer_count++] = call == free_calls ? 0 : earlier < call ? answers[earlier] : (choose(n + 1) + 1) % (n + 1);
    }
    entry[3 * n] = answers[call], record_length += width;
    for (int row = 0; row < n; row++) {
        weights[row] = make_term(MAGNITUDE, weights[row], 0);
        if (changes_order) order[row] = calls * n + row;
    }
    if (is_listing && !answers[call]) leave(OUT_OF_BOUNDS);
    return answers[call];
}

/* ---- Starting again ---- */

void start_program(int program) { running = program, calls = record_length = 0; }
void start_path(void) { tape_place = compared_count = is_impossible = log_count = answer_count = 0; }
void start_search(void) { tape_length = is_too_large = 0; }
