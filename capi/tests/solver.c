// Conjunctions: models, cores, scopes, numbers and misuse.

#include "check.h"

static farkas_id add(farkas_solver *solver, farkas_number factor, farkas_id var,
                     farkas_relation relation, farkas_number bound) {
    farkas_term term = {factor, var};
    farkas_id id;
    OK(farkas_solver_assert(solver, &(farkas_constraint){&term, 1, relation, bound}, &id));
    return id;
}

static bool is_sat(farkas_solver *solver) {
    bool answer;
    OK(farkas_solver_check(solver, &answer));
    return answer;
}

static void cores_have_coefficients_and_go_with_their_scope(farkas_solver *solver) {
    farkas_id x, y, mark, inner;
    OK(farkas_solver_new_var(solver, false, &x));
    add(solver, whole(1), x, FARKAS_LE, whole(100));
    farkas_id low = add(solver, whole(2), x, FARKAS_GT, whole(3));
    OK(farkas_solver_checkpoint(solver, &mark));
    for (int round = 0; round < 2; round++) {
        OK(farkas_solver_new_var(solver, true, &y));
        OK(farkas_solver_checkpoint(solver, &inner));
        farkas_id high = add(solver, text("0.5"), x, FARKAS_LE, (farkas_number){-3, -4, NULL});
        CHECK(!is_sat(solver));
        const farkas_core_member *core;
        size_t count;
        OK(farkas_solver_core(solver, &core, &count));
        CHECK(count == 2 && core[0].constraint == low && core[1].constraint == high);
        CHECK(has_ratio(core[1].multiplier, core[0].multiplier, 4, 1));

        farkas_number value;
        FAILS(farkas_solver_value(solver, x, &value), FARKAS_UNAVAILABLE, "sat");
        OK(farkas_solver_backtrack(solver, mark));
        FAILS(farkas_solver_core(solver, &core, &count), FARKAS_UNAVAILABLE, "unsat");
        FAILS(farkas_solver_backtrack(solver, inner), FARKAS_NOT_FOUND, "checkpoint");
        CHECK(is_sat(solver));
        FAILS(farkas_solver_value(solver, y, &value), FARKAS_NOT_FOUND, "variable");
        OK(farkas_solver_value(solver, x, &value));
        CHECK(2 * value.numerator > 3 * value.denominator && !value.text);
    }
}

static void a_proof_by_cases_has_text_and_no_coefficients(farkas_solver *solver) {
    farkas_id n;
    OK(farkas_solver_new_var(solver, true, &n));
    add(solver, whole(2), n, FARKAS_EQ, whole(1));
    CHECK(!is_sat(solver));
    const farkas_core_member *core;
    size_t count;
    OK(farkas_solver_core(solver, &core, &count));
    CHECK(count == 1 && core[0].multiplier.numerator == 0 && core[0].multiplier.denominator == 1);
    const char *proof;
    OK(farkas_solver_proof(solver, &proof));
    CHECK(n == 1 && strstr(proof, "x1"));
}

static void long_numbers_cross_as_text(farkas_solver *solver) {
    farkas_id x, y, z;
    farkas_number value;
    OK(farkas_solver_new_var(solver, false, &x));
    OK(farkas_solver_new_var(solver, false, &y));
    OK(farkas_solver_new_var(solver, true, &z));
    add(solver, text("-30000000000000000000"), x, FARKAS_EQ, whole(1));
    add(solver, whole(1), z, FARKAS_EQ, whole(INT64_MIN));
    CHECK(is_sat(solver));
    OK(farkas_solver_value(solver, z, &value));
    CHECK(value.numerator == INT64_MIN && value.denominator == 1);
    OK(farkas_solver_value(solver, x, &value));
    CHECK(value.denominator == 0 && !strcmp(value.text, "-1/30000000000000000000"));
    // A result may be the argument of the very next call.
    add(solver, value, y, FARKAS_EQ, value);
    CHECK(is_sat(solver));
    OK(farkas_solver_value(solver, y, &value));
    CHECK(value.numerator == 1 && value.denominator == 1);
}

static void a_stop_leaves_the_solver_usable(farkas_solver *solver) {
    farkas_id x;
    bool answer;
    OK(farkas_solver_new_var(solver, false, &x));
    for (int bound = 0; bound < 10; bound++) add(solver, whole(1), x, FARKAS_GE, whole(bound));
    OK(farkas_solver_set_limits(solver, 1, 0));
    FAILS(farkas_solver_check(solver, &answer), FARKAS_STOPPED, "step");
    OK(farkas_solver_set_limits(solver, 0, UINT64_MAX));
    OK(farkas_solver_interrupt(solver));
    FAILS(farkas_solver_check(solver, &answer), FARKAS_STOPPED, "interrupted");
    CHECK(is_sat(solver));
}

static void bad_input_changes_nothing(farkas_solver *solver) {
    farkas_id x, id;
    OK(farkas_solver_new_var(solver, false, &x));
    farkas_term term = {whole(0), x}, stranger = {whole(0), x + 1};
    // Each would be false, if it were well formed.
    struct {
        farkas_constraint constraint;
        farkas_status status;
        const char *words;
    } cases[] = {
        {{NULL, 1, FARKAS_GT, whole(1)}, FARKAS_INVALID_ARGUMENT, "terms"},
        {{&term, 1, 0, whole(1)}, FARKAS_INVALID_ARGUMENT, "relation"},
        {{&term, 1, FARKAS_GT, {1, 0, NULL}}, FARKAS_INVALID_ARGUMENT, "denominator"},
        {{&term, 1, FARKAS_GT, text("one\xff")}, FARKAS_INVALID_ARGUMENT, "one"},
        {{&stranger, 1, FARKAS_GT, whole(1)}, FARKAS_NOT_FOUND, "variable"},
    };
    for (size_t i = 0; i < sizeof cases / sizeof *cases; i++)
        FAILS(farkas_solver_assert(solver, &cases[i].constraint, &id), cases[i].status,
              cases[i].words);
    farkas_constraint falsehood = {NULL, 0, FARKAS_GT, whole(1)};
    FAILS(farkas_solver_assert(solver, &falsehood, NULL), FARKAS_INVALID_ARGUMENT, "id");
    FAILS(farkas_solver_assert(solver, NULL, &id), FARKAS_INVALID_ARGUMENT, "constraint");
    FAILS(farkas_solver_assert(NULL, &falsehood, &id), FARKAS_INVALID_ARGUMENT, "solver");
    FAILS(farkas_solver_backtrack(solver, x), FARKAS_NOT_FOUND, "checkpoint");
    CHECK(is_sat(solver));
    OK(farkas_solver_assert(solver, &falsehood, &id));
    CHECK(!is_sat(solver));
    OK(farkas_solver_free(NULL));
}

int main(void) {
    void (*tests[])(farkas_solver *) = {
        cores_have_coefficients_and_go_with_their_scope,
        a_proof_by_cases_has_text_and_no_coefficients,
        long_numbers_cross_as_text,
        a_stop_leaves_the_solver_usable,
        bad_input_changes_nothing,
    };
    for (size_t i = 0; i < sizeof tests / sizeof *tests; i++) {
        farkas_solver *solver = farkas_solver_new();
        tests[i](solver);
        OK(farkas_solver_free(solver));
    }
    return 0;
}
