// The theory: multipliers, explanations, bounds by value, releases, and hosts that break the rules.

#include "check.h"

// A host that takes notes.
typedef struct {
    farkas_theory *theory;
    farkas_lit fresh, implied, split;
    size_t blamed;
    farkas_status reentry[2];
} notes;

static farkas_lit on_new_var(void *state) { return ((notes *)state)->fresh; }

static void on_imply(void *state, farkas_lit lit) { ((notes *)state)->implied = lit; }

static void on_conflict(void *state, const farkas_lit *lits, size_t count) {
    notes *host = state;
    host->blamed = count;
    host->reentry[0] = farkas_theory_assert(host->theory, lits[0]);
    host->reentry[1] = farkas_theory_free(host->theory);
}

static void on_lemma(void *state, const farkas_lit *lits, size_t count) {
    CHECK(count == 2 && lits[0] == -lits[1]);
    ((notes *)state)->split = lits[0];
}

static farkas_status try_check(notes *host, farkas_finding *finding) {
    farkas_host callbacks = {host, on_new_var, on_conflict, on_imply, on_lemma};
    return farkas_theory_check(host->theory, true, &callbacks, finding);
}

static farkas_finding final_check(notes *host) {
    farkas_finding finding;
    OK(try_check(host, &finding));
    return finding;
}

static farkas_id x, y;

// Makes `var` the atom a*x + b*y ~ bound, and returns it.
static farkas_lit atom(notes *host, farkas_lit var, int64_t a, int64_t b, farkas_relation relation,
                       int64_t bound) {
    farkas_term terms[] = {{whole(a), x}, {whole(b), y}};
    farkas_constraint constraint = {terms, 2, relation, whole(bound)};
    OK(farkas_theory_register(host->theory, var, &constraint));
    return var;
}

static farkas_number multiplier(const farkas_summand *sum, size_t count, farkas_lit lit) {
    for (size_t i = 0; i < count; i++)
        if (sum[i].lit == lit) return sum[i].multiplier;
    return whole(0);
}

static void a_conflict_has_multipliers(notes *host) {
    const farkas_summand *sum;
    size_t count;
    OK(farkas_theory_push(host->theory));
    OK(farkas_theory_assert(host->theory, atom(host, 1, 1, 2, FARKAS_LE, 2)));
    OK(farkas_theory_assert(host->theory, atom(host, 2, 3, 0, FARKAS_GT, 1)));
    OK(farkas_theory_assert(host->theory, -atom(host, 3, 0, 1, FARKAS_LT, 1)));
    CHECK(final_check(host) == FARKAS_CONFLICT && host->blamed == 3);
    CHECK(host->reentry[0] == FARKAS_BUSY && host->reentry[1] == FARKAS_BUSY);
    OK(farkas_theory_backtrack(host->theory, 0));
    OK(farkas_theory_conflict_multipliers(host->theory, &sum, &count));
    CHECK(count == 3 && has_ratio(multiplier(sum, 3, 2), multiplier(sum, 3, 1), 1, 3));
    CHECK(has_ratio(multiplier(sum, 3, -3), multiplier(sum, 3, 1), 2, 1));

    farkas_constraint meaning;
    OK(farkas_theory_constraint(host->theory, 2, true, &meaning));
    CHECK(meaning.count == 1 && meaning.terms[0].var == x);
    CHECK(meaning.relation == FARKAS_GE && meaning.bound.numerator == 3);
    OK(farkas_theory_constraint(host->theory, -2, false, &meaning));
    CHECK(meaning.relation == FARKAS_LE && meaning.bound.numerator == 1);
    CHECK(final_check(host) == FARKAS_CONSISTENT);
    FAILS(farkas_theory_conflict_multipliers(host->theory, &sum, &count), FARKAS_UNAVAILABLE, "sum");
}

static void an_implied_literal_is_explained(notes *host) {
    const farkas_lit *lits;
    const farkas_summand *sum;
    size_t count;
    farkas_lit small = atom(host, 1, 2, 0, FARKAS_LE, 2), preferred;
    OK(farkas_theory_assert(host->theory, atom(host, 2, 1, 0, FARKAS_GE, 5)));
    FAILS(farkas_theory_explain(host->theory, -small, &lits, &count), FARKAS_UNAVAILABLE, "implied");
    CHECK(final_check(host) == FARKAS_CONSISTENT && host->implied == -small);
    OK(farkas_theory_explain(host->theory, -small, &lits, &count));
    CHECK(count == 1 && lits[0] == 2);
    OK(farkas_theory_explanation_multipliers(host->theory, -small, &sum, &count));
    CHECK(count == 2 && has_ratio(multiplier(sum, 2, 2), multiplier(sum, 2, small), 2, 1));
    OK(farkas_theory_phase(host->theory, small, &preferred));
    CHECK(preferred == -small);
    OK(farkas_theory_phase(host->theory, 9, &preferred));
    CHECK(preferred == 0);

    OK(farkas_theory_set_muted(host->theory, small, true));
    OK(farkas_theory_assert_decision(host->theory, small));
    CHECK(final_check(host) == FARKAS_CONSISTENT);
    farkas_number value;
    OK(farkas_theory_value(host->theory, x, &value));
    CHECK(value.numerator >= 5);
    OK(farkas_theory_assert(host->theory, small));
    FAILS(farkas_theory_value(host->theory, x, &value), FARKAS_UNAVAILABLE, "accepted");
    CHECK(final_check(host) == FARKAS_CONFLICT);
}

static void bounds_need_no_atoms(notes *host) {
    farkas_id of_x, of_y;
    OK(farkas_theory_track(host->theory, &(farkas_term){whole(1), x}, 1, &of_x));
    OK(farkas_theory_track(host->theory, &(farkas_term){whole(1), y}, 1, &of_y));
    OK(farkas_theory_assert(host->theory, atom(host, 1, 1, 2, FARKAS_LE, 10)));
    OK(farkas_theory_assert_bound(host->theory, of_x, FARKAS_GT, whole(2), 7));
    FAILS(farkas_theory_assert_bound(host->theory, of_x, FARKAS_GT, whole(99), 7), FARKAS_IN_USE,
          "reason");
    CHECK(final_check(host) == FARKAS_CONSISTENT);
    const farkas_implied_bound *bounds;
    size_t count;
    OK(farkas_theory_implied_bounds(host->theory, &bounds, &count));
    CHECK(count == 1 && bounds->form == of_y && bounds->relation == FARKAS_LE);
    CHECK(bounds->value.numerator == 3 && bounds->count == 2);
    CHECK(has_ratio(multiplier(bounds->reasons, 2, 7), whole(1), 1, 2));

    const farkas_lit *splits;
    OK(farkas_theory_release_atom(host->theory, 1));
    FAILS(farkas_theory_release_var(host->theory, x, &splits, &count), FARKAS_IN_USE, "form");
    OK(farkas_theory_release_form(host->theory, of_x));
    FAILS(farkas_theory_release_form(host->theory, of_x), FARKAS_NOT_FOUND, "form");
    OK(farkas_theory_release_var(host->theory, x, &splits, &count));
    CHECK(count == 0);
}

// The triangle has real points but no integer one, so the theory must split.
static void a_bad_variable_from_the_host_is_an_error(notes *host) {
    OK(farkas_theory_assert(host->theory, atom(host, 1, 2, 3, FARKAS_GE, 2)));
    OK(farkas_theory_assert(host->theory, atom(host, 2, 3, -1, FARKAS_LE, 1)));
    OK(farkas_theory_assert(host->theory, atom(host, 3, -1, 4, FARKAS_LE, 3)));
    farkas_finding finding;
    host->fresh = 2;
    FAILS(try_check(host, &finding), FARKAS_IN_USE, "new_var");
    host->fresh = 0;
    FAILS(try_check(host, &finding), FARKAS_INVALID_ARGUMENT, "literal");
    CHECK(host->split == 0);
    host->fresh = 4;
    CHECK(final_check(host) == FARKAS_LEMMAS && host->split == -4);
}

static void bad_input_is_refused(notes *host) {
    farkas_finding finding;
    farkas_host deaf = {host, on_new_var, on_conflict, NULL, on_lemma};
    farkas_constraint truth = {NULL, 0, FARKAS_LE, whole(0)};
    FAILS(farkas_theory_check(host->theory, true, &deaf, &finding), FARKAS_INVALID_ARGUMENT, "null");
    FAILS(farkas_theory_assert(host->theory, 0), FARKAS_INVALID_ARGUMENT, "literal");
    FAILS(farkas_theory_assert(host->theory, INT32_MIN), FARKAS_INVALID_ARGUMENT, "literal");
    FAILS(farkas_theory_register(host->theory, -1, &truth), FARKAS_INVALID_ARGUMENT, "negation");
    OK(farkas_theory_register(host->theory, 1, &truth));
    FAILS(farkas_theory_register(host->theory, 1, &truth), FARKAS_IN_USE, "atom");
    FAILS(farkas_theory_release_atom(host->theory, 2), FARKAS_NOT_FOUND, "atom");
    FAILS(farkas_theory_backtrack(host->theory, 1), FARKAS_NOT_FOUND, "level");
    OK(farkas_theory_set_limits(host->theory, 1000, 0));
    OK(farkas_theory_interrupt(host->theory));
    FAILS(try_check(host, &finding), FARKAS_STOPPED, "interrupted");
    CHECK(final_check(host) == FARKAS_CONSISTENT);
}

int main(void) {
    void (*tests[])(notes *) = {
        a_conflict_has_multipliers,
        an_implied_literal_is_explained,
        bounds_need_no_atoms,
        a_bad_variable_from_the_host_is_an_error,
        bad_input_is_refused,
    };
    for (size_t i = 0; i < sizeof tests / sizeof *tests; i++) {
        notes host = {.theory = farkas_theory_new()};
        OK(farkas_theory_new_var(host.theory, true, &x));
        OK(farkas_theory_new_var(host.theory, true, &y));
        tests[i](&host);
        OK(farkas_theory_free(host.theory));
    }
    return 0;
}
