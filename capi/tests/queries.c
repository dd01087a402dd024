// What a solver does besides a plain check, and scripts.

#include "certificate.h"

static farkas_solver *solver;
static farkas_id x, y;

static farkas_id add(const farkas_constraint *constraint) {
    farkas_id id;
    OK(farkas_solver_assert(solver, constraint, &id));
    return id;
}

static farkas_id declare(const farkas_constraint *constraint) {
    farkas_id id;
    OK(farkas_solver_declare(solver, constraint, &id));
    return id;
}

static farkas_number value(const farkas_sum *sum) {
    farkas_number number;
    OK(farkas_solver_evaluate(solver, sum, &number));
    return number;
}

// The core is these constraints, and its certificate has so many premises more.
static void core_is(const farkas_id *ids, size_t expected, size_t more) {
    const farkas_core_member *core;
    size_t count;
    OK(farkas_solver_core(solver, &core, &count));
    CHECK(count == expected);
    for (size_t i = 0; i < count; i++) CHECK(core[i].constraint == ids[i]);
    farkas_certificate proof;
    OK(farkas_solver_certificate(solver, &proof));
    CHECK(proof.premise_count == count + more && refutes(&proof));
}

static uint64_t counter(const char *name) {
    const farkas_counter *counters;
    size_t count;
    OK(farkas_solver_statistics(solver, &counters, &count));
    for (size_t i = 0; i < count; i++)
        if (!strcmp(counters[i].name, name)) return counters[i].value;
    return 0;
}

static void a_verdict_has_values_and_no_core(void) {
    bool is_sat;
    add(CONSTRAINT(3, x, 5, y, FARKAS_EQ, 1));
    OK(farkas_solver_verdict(solver, &is_sat));
    CHECK(is_sat && is(value(SUM(6, x, 10, y, 1)), 3, 1));
    add(CONSTRAINT(3, x, 5, y, FARKAS_GT, 1));
    farkas_number number;
    FAILS(farkas_solver_value(solver, x, &number), FARKAS_UNAVAILABLE, "sat");
    OK(farkas_solver_verdict(solver, &is_sat));
    CHECK(!is_sat);
    farkas_certificate proof;
    FAILS(farkas_solver_certificate(solver, &proof), FARKAS_UNAVAILABLE, "core");
    FAILS(farkas_solver_evaluate(solver, NULL, &number), FARKAS_INVALID_ARGUMENT, "sum");
}

static void assumptions_last_for_one_check(void) {
    bool is_sat;
    farkas_id ids[] = {declare(CONSTRAINT(3, x, -3, y, FARKAS_GE, 1)),
                       declare(CONSTRAINT(1, x, 0, y, FARKAS_GE, 9)),
                       declare(CONSTRAINT(3, x, -3, y, FARKAS_LE, 2))};
    OK(farkas_solver_check_assuming(solver, ids, 2, &is_sat));
    CHECK(is_sat && value(SUM(1, x, 0, y, 0)).numerator >= 9);
    FAILS(farkas_solver_check_assuming(solver, &x, 1, &is_sat), FARKAS_NOT_FOUND, "constraint");
    FAILS(farkas_solver_separate(solver, NULL, 0), FARKAS_UNAVAILABLE, "sat");
    OK(farkas_solver_activate(solver, ids[0]));
    OK(farkas_solver_check_assuming(solver, ids + 2, 1, &is_sat));
    CHECK(!is_sat);
    core_is((farkas_id[]){ids[0], ids[2]}, 2, 0);
    OK(farkas_solver_check(solver, &is_sat));
    CHECK(is_sat);
    OK(farkas_solver_minimize_core(solver, ids, 3));
    core_is((farkas_id[]){ids[0], ids[2]}, 2, 0);
    FAILS(farkas_solver_minimize_core(solver, ids, 2), FARKAS_UNAVAILABLE, "satisfiable");
}

static void an_entailment_has_a_core_or_a_model(void) {
    bool holds;
    farkas_id low = add(CONSTRAINT(2, x, 0, y, FARKAS_GT, 2));
    OK(farkas_solver_entails(solver, CONSTRAINT(1, x, 0, y, FARKAS_GE, 0), &holds));
    CHECK(holds);
    core_is(&low, 1, 1);
    OK(farkas_solver_entails(solver, CONSTRAINT(1, x, 0, y, FARKAS_GE, 3), &holds));
    CHECK(!holds && is(value(SUM(1, x, 0, y, 0)), 2, 1));
}

static void optima_of_each_kind(void) {
    farkas_id z;
    OK(farkas_solver_new_var(solver, false, &z));
    farkas_id ids[] = {add(CONSTRAINT(2, x, 0, y, FARKAS_LE, 7)),
                       add(CONSTRAINT(2, z, -1, x, FARKAS_LT, 0))};
    farkas_optimum best;
    OK(farkas_solver_optimize(solver, SUM(-1, x, 0, y, 1), false, &best));
    CHECK(best.kind == FARKAS_ATTAINED && is(best.value, -2, 1) &&
          is(value(SUM(1, x, 0, y, 0)), 3, 1));
    core_is(ids, 1, 1);
    OK(farkas_solver_optimize(solver, SUM(1, z, 0, y, 0), true, &best));
    CHECK(best.kind == FARKAS_APPROACHED && is(best.value, 3, 2));
    core_is(ids, 2, 1);
    OK(farkas_solver_optimize(solver, SUM(1, z, 0, y, 0), false, &best));
    CHECK(best.kind == FARKAS_UNBOUNDED);
    ids[1] = add(CONSTRAINT(1, x, 0, y, FARKAS_GE, 4));
    OK(farkas_solver_optimize(solver, SUM(1, z, 0, y, 0), true, &best));
    CHECK(best.kind == FARKAS_INFEASIBLE);
    core_is(ids, 2, 0);
}

static void a_stopped_optimisation_leaves_its_best_solution(void) {
    add(CONSTRAINT(31, x, 47, y, FARKAS_LE, 1000));
    add(CONSTRAINT(1, x, 0, y, FARKAS_GE, 0));
    add(CONSTRAINT(0, x, 1, y, FARKAS_GE, 0));
    OK(farkas_solver_set_limits(solver, 500, 0));
    farkas_optimum best;
    FAILS(farkas_solver_optimize(solver, SUM(30, x, 46, y, 0), true, &best), FARKAS_STOPPED,
          "step");
    CHECK(value(SUM(31, x, 47, y, 0)).numerator <= 1000);
}

static void a_deadline_outlasts_calls_and_limits(void) {
    bool is_sat;
    farkas_id mark;
    OK(farkas_solver_checkpoint(solver, &mark));
    OK(farkas_solver_set_deadline(solver, 1));
    OK(farkas_solver_set_limits(solver, 0, 0));
    do {
        OK(farkas_solver_backtrack(solver, mark));
        add(CONSTRAINT(1, x, 1, y, FARKAS_GE, 1));
    } while (farkas_solver_verdict(solver, &is_sat) == FARKAS_OK);
    FAILS(farkas_solver_check(solver, &is_sat), FARKAS_STOPPED, "time");
    OK(farkas_solver_set_deadline(solver, UINT64_MAX));
    OK(farkas_solver_check(solver, &is_sat));
}

static void switches_show_in_the_counters(void) {
    bool is_sat;
    OK(farkas_solver_set_disabled(solver, (const char *[]){"patching"}, 1));
    OK(farkas_solver_set_seed(solver, 7));
    FAILS(farkas_solver_set_disabled(solver, (const char *[]){"magic"}, 1), FARKAS_INVALID_ARGUMENT,
          "magic");
    FAILS(farkas_solver_set_disabled(solver, (const char *[]){NULL}, 1), FARKAS_INVALID_ARGUMENT,
          "null");
    add(CONSTRAINT(2, x, 3, y, FARKAS_EQ, 1));
    OK(farkas_solver_check(solver, &is_sat));
    CHECK(counter("pivots") > 0 && counter("gcd-test.calls") > 0 && counter("patching.calls") == 0);
}

static void equalities_go_with_their_scope(void) {
    farkas_id terms[2], mark;
    OK(farkas_solver_share(solver, SUM(1, x, 0, y, 0), &terms[0]));
    OK(farkas_solver_share(solver, SUM(0, x, 1, y, 0), &terms[1]));
    OK(farkas_solver_checkpoint(solver, &mark));
    farkas_id cone[] = {add(CONSTRAINT(1, x, 0, y, FARKAS_GE, 0)),
                        add(CONSTRAINT(0, x, 1, y, FARKAS_GE, 0)),
                        add(CONSTRAINT(1, x, 1, y, FARKAS_LE, 0))};
    const farkas_equality *found;
    const farkas_id *reasons;
    size_t count;
    OK(farkas_solver_implied_equalities(solver, false, &found, &count));
    CHECK(count == 0);
    OK(farkas_solver_implied_equalities(solver, true, &found, &count));
    CHECK(count == 1 && found->first == terms[0] && found->second == terms[1]);
    farkas_id equality = found->id;
    OK(farkas_solver_explain_equality(solver, equality, &reasons, &count));
    CHECK(count == 3 && !memcmp(reasons, cone, sizeof cone));
    bool is_sat;
    OK(farkas_solver_verdict(solver, &is_sat));
    OK(farkas_solver_suggested_equalities(solver, &found, &count));
    CHECK(count == 1 && found->id == 0);

    OK(farkas_solver_backtrack(solver, mark));
    FAILS(farkas_solver_explain_equality(solver, equality, &reasons, &count), FARKAS_NOT_FOUND,
          "equality");
    FAILS(farkas_solver_suggested_equalities(solver, &found, &count), FARKAS_UNAVAILABLE, "sat");
    OK(farkas_solver_check(solver, &is_sat));
    CHECK(is(value(SUM(1, x, -1, y, 0)), 0, 1));
    OK(farkas_solver_separate(solver, (farkas_sum[]){*SUM(1, x, 0, y, 0), *SUM(0, x, 1, y, 0)}, 2));
    CHECK(!is(value(SUM(1, x, -1, y, 0)), 0, 1));
}

static bool replies(farkas_script *script, const char *commands, const char *expected,
                    size_t faults) {
    const char *text;
    size_t errors;
    OK(farkas_script_run(script, commands, &text, &errors));
    return errors == faults && (faults ? strstr(text, expected) != NULL : !strcmp(text, expected));
}

static void a_script_goes_on_from_call_to_call(void) {
    farkas_script *script = farkas_script_new();
    CHECK(replies(script, "(declare-const n Int) (assert (or (< 2 n 4) (< n n)))", "", 0));
    CHECK(replies(script, "(get-value (m)) (check-sat)", ")\nsat\n", 1));
    CHECK(replies(script, "(get-value (n))", "((n 3))\n", 0));
    OK(farkas_script_interrupt(script));
    CHECK(replies(script, "(push) (assert (> n 3)) (check-sat)", "unknown\n", 0));
    OK(farkas_script_set_limits(script, 1, 0));
    CHECK(replies(script, "(check-sat)", "unknown\n", 0));
    OK(farkas_script_set_limits(script, 0, 0));
    CHECK(replies(script, "(check-sat) (pop) (check-sat) (exit) (check-sat)", "unsat\nsat\n", 0));
    CHECK(replies(script, "(check-sat)", "", 0));
    const char *text;
    size_t errors;
    FAILS(farkas_script_run(script, NULL, &text, &errors), FARKAS_INVALID_ARGUMENT, "commands");
    OK(farkas_script_free(script));
}

int main(void) {
    void (*tests[])(void) = {
        a_verdict_has_values_and_no_core,
        assumptions_last_for_one_check,
        an_entailment_has_a_core_or_a_model,
        optima_of_each_kind,
        a_stopped_optimisation_leaves_its_best_solution,
        a_deadline_outlasts_calls_and_limits,
        switches_show_in_the_counters,
        equalities_go_with_their_scope,
        a_script_goes_on_from_call_to_call,
    };
    for (size_t i = 0; i < sizeof tests / sizeof *tests; i++) {
        solver = farkas_solver_new();
        OK(farkas_solver_new_var(solver, true, &x));
        OK(farkas_solver_new_var(solver, true, &y));
        tests[i]();
        OK(farkas_solver_free(solver));
    }
    return 0;
}
