/* What the translated twin needs. WORKING_PRECISION is defined on the command line. Arrays count from 1 and are checked. */
#include <stdint.h>

typedef long integer;
typedef int8_t int8;
typedef uint8_t uint8;
typedef int16_t int16;
typedef uint16_t uint16;
typedef float single;
typedef long double extended;
typedef WORKING_PRECISION real;

#define ARRAY_OF(type) typedef struct { type *data; integer rows, columns; } type##_array;
ARRAY_OF(integer) ARRAY_OF(int8) ARRAY_OF(uint8) ARRAY_OF(int16) ARRAY_OF(uint16)
ARRAY_OF(real) ARRAY_OF(single) ARRAY_OF(double) ARRAY_OF(extended)

#pragma GCC visibility push(hidden)
extern void **slots;
extern integer work_left; /* in passes of any loop; a run that uses it up counts as a hang */
_Noreturn integer fail(void);
void *zeroed(integer bytes);
integer quotient(integer above, integer below);
#pragma GCC visibility pop

#define zero ((real)0)
#define no_row 0
#define UNSET_REAL __builtin_nan("")
#define UNSET_INTEGER (-99)

#define SPEND (--work_left > 0 || fail())
#define UP(name, first, last) for (integer end = (name = first, last); SPEND && name <= end; name++)
#define DOWN(name, first, last) for (integer end = (name = first, last); SPEND && name >= end; name--)
#define REQUIRE(condition) ((condition) || fail())
#define ABS(value) _Generic(value, float: __builtin_fabsf, double: __builtin_fabs, default: __builtin_fabsl)(value)

#define PLACE(index, length) ({ unsigned long place_ = (index) - 1; place_ < (length) ? place_ : fail(); })
#define AT(array, index) (*({ __auto_type array_ = array; array_.data + PLACE(index, array_.rows); }))
#define COLUMN(matrix, index, offset_type) ({ \
    integer offset_ = (offset_type)(PLACE(index, matrix.columns) * matrix.rows); \
    (__typeof__(matrix)){matrix.data + (offset_ < 0 ? fail() : offset_), matrix.rows, 1}; })
#define ALLOCATE(array, height, width) \
    array.rows = height, array.columns = width, array.data = zeroed(array.rows * array.columns * sizeof *array.data)
#define COPY(target, source) { \
    __auto_type to_ = target; __auto_type from_ = source; \
    for (integer i_ = 0; i_ < to_.rows; i_++) to_.data[i_] = from_.data[i_]; }
#define SWAP(array, one, other) ({ \
    __auto_type one_ = &AT(array, one); __auto_type other_ = &AT(array, other); \
    integer held_ = *one_; *one_ = *other_; *other_ = held_; })

/* `given` is X by columns, then y. `answer` is the iterations, then each coefficient with a row of the basis. */
enum { LWMED, BL1S, BL1 };
#define ENTRY_PARAMETERS integer routine, integer n, integer k, const double *given, double *answer
#define ENTRY_BODY(lwmed, bl1s, bl1) \
    if (routine == LWMED) { \
        ALLOCATE(values, n, 1), ALLOCATE(weights, n, 1), ALLOCATE(order, n, 1); \
        for (integer i = 0; i < n; i++) weights.data[i] = given[i], values.data[i] = given[n + i]; \
        answer[2] = lwmed(n, values, weights, order); \
        return; \
    } \
    ALLOCATE(x, n, k), ALLOCATE(y, n, 1), ALLOCATE(coef, k + 1, 1), ALLOCATE(basis, k + 1, 1); \
    for (integer i = 0; i < n * k; i++) x.data[i] = given[i]; \
    for (integer i = 0; i < n; i++) y.data[i] = given[n * k + i]; \
    answer[0] = routine == BL1S ? bl1s(n, x, y, coef, basis) : bl1(n, k + 1, x, y, coef, basis); \
    for (integer j = 0; j <= k; j++) answer[1 + 2 * j] = (real)coef.data[j], answer[2 + 2 * j] = basis.data[j];
