// What an SMT engine asks of the theory: equalities, proofs of lemmas, optima, and one budget.

#include "certificate.h"

static farkas_theory *theory;
static farkas_id x, y;

static struct {
    farkas_lit vars, told[8];
    size_t count;
} notes;

static farkas_lit new_var(void *state) { return (void)state, ++notes.vars; }

static void take_note(void *state, const farkas_lit *lits, size_t count) {
    CHECK(!state && count <= 8);
    memcpy(notes.told, lits, (notes.count = count) * sizeof *lits);
}

static void ignore(void *state, farkas_lit lit) { (void)state, (void)lit; }

static const farkas_host host = {NULL, new_var, take_note, ignore, take_note};

static farkas_lit atom(const farkas_constraint *constraint) {
    OK(farkas_theory_register(theory, new_var(NULL), constraint));
    return notes.vars;
}

static farkas_lit fact(const farkas_constraint *constraint) {
    OK(farkas_theory_assert(theory, atom(constraint)));
    return notes.vars;
}

static farkas_id share(const farkas_sum *sum) {
    farkas_id term;
    OK(farkas_theory_share(theory, sum, &term));
    return term;
}

static farkas_finding final_check(void) {
    farkas_finding finding;
    OK(farkas_theory_check(theory, true, &host, &finding));
    return finding;
}

static farkas_number value(const farkas_sum *sum) {
    farkas_number number;
    OK(farkas_theory_evaluate(theory, sum, &number));
    return number;
}

static void equalities_come_in_and_go_out(void) {
    farkas_id a = share(SUM(1, x, 0, y, 0)), b = share(SUM(0, x, 1, y, 1)),
              three = share(SUM(0, x, 0, y, 3));
    farkas_lit fixed = fact(CONSTRAINT(0, x, 1, y, FARKAS_EQ, 2)), token = new_var(NULL);
    const farkas_equality *found;
    const farkas_lit *reasons;
    size_t count;
    OK(farkas_theory_push(theory));
    OK(farkas_theory_assert_equality(theory, a, three, true, token));
    FAILS(farkas_theory_assert_equality(theory, a, b, true, token), FARKAS_IN_USE, "reason");
    FAILS(farkas_theory_assert_equality(theory, a, x, true, -token), FARKAS_NOT_FOUND,
          "shared term");
    CHECK(final_check() == FARKAS_CONSISTENT);
    OK(farkas_theory_implied_equalities(theory, false, &found, &count));
    CHECK(count == 2 && found[0].first == b && found[0].second == three && found[1].first == a);
    farkas_id first = found[0].id, second = found[1].id;
    OK(farkas_theory_explain_equality(theory, first, &reasons, &count));
    CHECK(count == 1 && reasons[0] == fixed);
    farkas_certificate proof;
    OK(farkas_theory_certify_equality(theory, second, &proof));
    CHECK(proof.premises[proof.premise_count - 1].relation == FARKAS_NE && refutes(&proof));

    OK(farkas_theory_backtrack(theory, 0));
    FAILS(farkas_theory_explain_equality(theory, first, &reasons, &count), FARKAS_NOT_FOUND,
          "equality");
    OK(farkas_theory_implied_equalities(theory, true, &found, &count));
    CHECK(count == 1 && found[0].first == b);
    OK(farkas_theory_assert_equality(theory, b, three, false, token));
    while (final_check() == FARKAS_LEMMAS) OK(farkas_theory_assert(theory, notes.told[1]));
    OK(farkas_theory_certify(theory, notes.told, notes.count, &proof));
    CHECK(proof.premise_count == notes.count && refutes(&proof));
}

static void a_model_moves_off_coincidences(void) {
    farkas_id a = share(SUM(1, x, 0, y, 0)), b = share(SUM(0, x, 1, y, 0));
    const farkas_equality *found;
    size_t count;
    FAILS(farkas_theory_suggested_equalities(theory, &found, &count), FARKAS_UNAVAILABLE,
          "accepted");
    CHECK(final_check() == FARKAS_CONSISTENT && is(value(SUM(1, x, -1, y, 0)), 0, 1));
    OK(farkas_theory_separate(theory, (farkas_sum[]){*SUM(1, x, 0, y, 0), *SUM(0, x, 1, y, 0)}, 2));
    CHECK(!is(value(SUM(1, x, -1, y, 0)), 0, 1));
    OK(farkas_theory_register_equality(theory, new_var(NULL), a, b));
    OK(farkas_theory_assert(theory, notes.vars));
    CHECK(final_check() == FARKAS_CONSISTENT);
    OK(farkas_theory_suggested_equalities(theory, &found, &count));
    CHECK(count == 1 && found->first == a && found->second == b && found->id == 0);

    const farkas_lit *splits;
    OK(farkas_theory_release_atom(theory, notes.vars));
    FAILS(farkas_theory_release_var(theory, x, &splits, &count), FARKAS_IN_USE, "shared");
    OK(farkas_theory_release_shared(theory, a));
    OK(farkas_theory_release_var(theory, x, &splits, &count));
}

static void a_lemma_has_a_certificate(void) {
    OK(farkas_theory_set_seed(theory, 3));
    OK(farkas_theory_set_disabled(theory, (const char *[]){"cubes", "patching"}, 2));
    farkas_lit low = fact(CONSTRAINT(2, x, 3, y, FARKAS_GE, 2));
    fact(CONSTRAINT(3, x, -1, y, FARKAS_LE, 1));
    fact(CONSTRAINT(-1, x, 4, y, FARKAS_LE, 3));
    CHECK(final_check() == FARKAS_LEMMAS && notes.count == 2);
    farkas_certificate proof;
    OK(farkas_theory_certify(theory, (farkas_lit[]){-notes.told[0], -notes.told[1]}, 2, &proof));
    CHECK(refutes(&proof));
    OK(farkas_theory_certify(theory, (farkas_lit[]){1, 2, 3}, 3, &proof));
    CHECK(proof.split_count > 0 && refutes(&proof));
    FAILS(farkas_theory_certify(theory, &low, 1, &proof), FARKAS_UNAVAILABLE, "satisfiable");
    FAILS(farkas_theory_certify(theory, (farkas_lit[]){99}, 1, &proof), FARKAS_NOT_FOUND, "atom");

    const farkas_counter *counters;
    size_t count;
    OK(farkas_theory_statistics(theory, &counters, &count));
    CHECK(count > 2 && !strcmp(counters[1].name, "splits") && counters[1].value == 1);
    for (size_t i = 0; i < count; i++) CHECK(!strstr(counters[i].name, "cubes"));
}

static void optima_and_preferred_values(void) {
    farkas_lit small = fact(CONSTRAINT(2, x, 0, y, FARKAS_LE, 7)),
               far = atom(CONSTRAINT(0, x, 1, y, FARKAS_GE, 50));
    farkas_optimum best;
    const farkas_lit *core;
    size_t count;
    FAILS(farkas_theory_optimize(theory, SUM(1, x, 0, y, 0), true, &best, &core, &count),
          FARKAS_UNAVAILABLE, "accepted");
    CHECK(final_check() == FARKAS_CONSISTENT && is(value(SUM(1, x, 0, y, 0)), 0, 1));
    OK(farkas_theory_optimize(theory, SUM(1, x, 0, y, 1), true, &best, &core, &count));
    CHECK(best.kind == FARKAS_ATTAINED && is(best.value, 4, 1) && count == 1 && core[0] == small);
    CHECK(is(value(SUM(1, x, 0, y, 0)), 3, 1));
    OK(farkas_theory_optimize(theory, SUM(1, x, 0, y, 1), false, &best, &core, &count));
    CHECK(best.kind == FARKAS_UNBOUNDED && count == 0);

    bool has_moved;
    farkas_lit phase;
    OK(farkas_theory_prefer(theory, &x, (farkas_number[]){whole(4)}, 1, &has_moved));
    CHECK(!has_moved);
    OK(farkas_theory_prefer(theory, &y, (farkas_number[]){whole(60)}, 1, &has_moved));
    OK(farkas_theory_phase(theory, far, &phase));
    CHECK(has_moved && phase == far);
}

static void one_budget_spans_the_checks(void) {
    uint64_t spent;
    farkas_finding finding;
    FAILS(farkas_theory_spend(theory, 1, &spent), FARKAS_UNAVAILABLE, "budget");
    OK(farkas_theory_set_budget(theory, 100, 0));
    OK(farkas_theory_spend(theory, 40, &spent));
    CHECK(spent == 40);
    int checks = 0;
    while (checks < 100 && farkas_theory_check(theory, false, &host, &finding) == FARKAS_OK)
        checks++;
    CHECK(10 < checks && checks <= 60);
    FAILS(farkas_theory_spend(theory, 0, &spent), FARKAS_STOPPED, "step");

    // A call that costs little still sees the interrupt and the clock.
    OK(farkas_theory_set_budget(theory, 0, 0));
    CHECK(final_check() == FARKAS_CONSISTENT);
    OK(farkas_theory_interrupt(theory));
    FAILS(farkas_theory_check(theory, false, &host, &finding), FARKAS_STOPPED, "interrupted");
    OK(farkas_theory_set_budget(theory, 0, 20));
    while (farkas_theory_spend(theory, 0, &spent) == FARKAS_OK) continue;
    FAILS(farkas_theory_check(theory, false, &host, &finding), FARKAS_STOPPED, "time");

    OK(farkas_theory_set_limits(theory, 100, 0));
    for (int i = 0; i < 200; i++) CHECK(final_check() == FARKAS_CONSISTENT);
}

int main(void) {
    void (*tests[])(void) = {
        equalities_come_in_and_go_out, a_model_moves_off_coincidences, a_lemma_has_a_certificate,
        optima_and_preferred_values,   one_budget_spans_the_checks,
    };
    for (size_t i = 0; i < sizeof tests / sizeof *tests; i++) {
        theory = farkas_theory_new();
        notes.vars = 0;
        OK(farkas_theory_new_var(theory, true, &x));
        OK(farkas_theory_new_var(theory, true, &y));
        tests[i]();
        OK(farkas_theory_free(theory));
    }
    return 0;
}
