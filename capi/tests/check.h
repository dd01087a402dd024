// What the tests share.

#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#include "farkas.h"

static inline void check(bool holds, const char *text, const char *file, int line) {
    if (holds) return;
    fprintf(stderr, "%s:%d: %s (last error: %s)\n", file, line, text, farkas_last_error());
    exit(1);
}

#define CHECK(condition) check(condition, #condition, __FILE__, __LINE__)
#define OK(call) CHECK((call) == FARKAS_OK)
#define FAILS(call, status, words) CHECK((call) == (status) && strstr(farkas_last_error(), words))

static inline farkas_number whole(int64_t value) { return (farkas_number){value, 1, NULL}; }

static inline farkas_number text(const char *digits) { return (farkas_number){0, 0, digits}; }

// Whether a / b is p / q, for small numbers.
static inline bool has_ratio(farkas_number a, farkas_number b, int64_t p, int64_t q) {
    return b.numerator != 0 && a.numerator * b.denominator * q == b.numerator * a.denominator * p;
}

// Whether a result is p / q in lowest terms.
static inline bool is(farkas_number number, int64_t p, int64_t q) {
    return number.numerator == p && number.denominator == q && !number.text;
}

// The terms of a·x + b·y, and their number.
#define PAIR(a, x, b, y) (farkas_term[]){{whole(a), x}, {whole(b), y}}, 2
#define CONSTRAINT(a, x, b, y, relation, bound)                                                    \
    &(farkas_constraint){PAIR(a, x, b, y), relation, whole(bound)}
#define SUM(a, x, b, y, constant) &(farkas_sum){PAIR(a, x, b, y), whole(constant)}
