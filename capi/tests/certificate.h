// A checker of certificates with small numbers, which uses nothing but their data.

#include "check.h"

enum { MOST_IDS = 64, MOST_SPLITS = 64 };

static inline double real(farkas_number number) {
    CHECK(!number.text);
    return (double)number.numerator / (double)number.denominator;
}

static inline bool is_zero(double number) { return -1e-9 < number && number < 1e-9; }

// `taken` has the case of each split on the way from the root, or FARKAS_PREMISE.
static inline bool refutes_at(const farkas_certificate *proof, size_t at, farkas_source *taken) {
    const farkas_step *step = &proof->steps[at];
    if (step->count == 0) {
        const farkas_split *split = &proof->splits[step->split];
        double gap = real(split->above.bound) - real(split->below.bound);
        CHECK(is_zero(gap - (split->above.relation == FARKAS_GE)));
        taken[step->split] = FARKAS_BELOW;
        bool below = refutes_at(proof, step->below, taken);
        taken[step->split] = FARKAS_ABOVE;
        bool above = refutes_at(proof, step->above, taken);
        taken[step->split] = FARKAS_PREMISE;
        return below && above;
    }
    double factors[MOST_IDS] = {0}, room = 0;
    bool is_strict = false, is_equation = true;
    for (const farkas_fact *fact = step->facts; fact < step->facts + step->count; fact++) {
        CHECK(fact->source == FARKAS_PREMISE || taken[fact->index] == fact->source);
        const farkas_constraint *it = fact->source == FARKAS_PREMISE ? &proof->premises[fact->index]
                                      : fact->source == FARKAS_BELOW
                                          ? &proof->splits[fact->index].below
                                          : &proof->splits[fact->index].above;
        double weight = real(fact->multiplier);
        CHECK(it->relation != FARKAS_NE && (weight > 0 || it->relation == FARKAS_EQ));
        if (it->relation == FARKAS_GE || it->relation == FARKAS_GT) weight = -weight;
        for (size_t i = 0; i < it->count; i++)
            factors[it->terms[i].var] += weight * real(it->terms[i].coefficient);
        room += weight * real(it->bound);
        is_strict |= it->relation == FARKAS_LT || it->relation == FARKAS_GT;
        is_equation &= it->relation == FARKAS_EQ;
    }
    for (int var = 0; var < MOST_IDS; var++) CHECK(is_zero(factors[var]));
    return is_zero(room) ? is_strict : room < 0 || is_equation;
}

static inline bool refutes(const farkas_certificate *proof) {
    farkas_source taken[MOST_SPLITS] = {FARKAS_PREMISE};
    CHECK(proof->split_count <= MOST_SPLITS);
    return refutes_at(proof, proof->step_count - 1, taken);
}
