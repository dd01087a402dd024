// A whole DPLL host in C, and an integer problem for it to solve.

#include <inttypes.h>
#include <stdio.h>
#include <stdlib.h>

#include "farkas.h"

#define TRY(call) ((call) == FARKAS_OK ? (void)0 : fail(farkas_last_error()))

static void fail(const char *message) {
    fprintf(stderr, "%s\n", message);
    exit(1);
}

typedef struct {
    int32_t *items;
    size_t count;
} list;

static void append(list *to, int32_t item) {
    to->items = realloc(to->items, (to->count + 1) * sizeof item);
    if (!to->items) fail("out of memory");
    to->items[to->count++] = item;
}

typedef struct {
    farkas_theory *theory;
    int32_t vars;
    list clauses;   // end to end, each closed by 0
    list trail;
    list decisions; // for each open level, where its decision is on the trail
    list implied;   // what the theory has implied during the current check
} dpll;

static farkas_lit on_new_var(void *state) { return ++((dpll *)state)->vars; }

static void on_imply(void *state, farkas_lit lit) { append(&((dpll *)state)->implied, lit); }

static void add_clause(dpll *host, const farkas_lit *lits, size_t count, int32_t sign) {
    for (size_t i = 0; i < count; i++) append(&host->clauses, sign * lits[i]);
    append(&host->clauses, 0);
}

static void on_conflict(void *state, const farkas_lit *lits, size_t count) {
    add_clause(state, lits, count, -1);
}

// A split {l, -l} needs no special care here: `solve` makes a literal of every clause true.
static void on_lemma(void *state, const farkas_lit *lits, size_t count) {
    add_clause(state, lits, count, 1);
}

static bool is_true(const dpll *host, farkas_lit lit) {
    for (size_t i = 0; i < host->trail.count; i++)
        if (host->trail.items[i] == lit) return true;
    return false;
}

static void assign(dpll *host, farkas_lit lit) {
    if (is_true(host, lit) || is_true(host, -lit)) return;
    append(&host->trail, lit);
    TRY(farkas_theory_assert(host->theory, lit));
}

// Of the clauses that are not yet true: the least number of unassigned literals, and the first such
// literal. SIZE_MAX if every clause is true.
static size_t tightest_clause(const dpll *host, farkas_lit *chosen) {
    size_t least = SIZE_MAX;
    for (size_t i = 0; i < host->clauses.count; i++) {
        size_t open = 0;
        farkas_lit first = 0;
        bool is_satisfied = false;
        for (farkas_lit lit; (lit = host->clauses.items[i]) != 0; i++) {
            is_satisfied |= is_true(host, lit);
            if (!is_true(host, -lit) && open++ == 0) first = lit;
        }
        if (!is_satisfied && open < least) {
            least = open;
            *chosen = first;
        }
    }
    return least;
}

static bool solve(dpll *host) {
    const farkas_host callbacks = {host, on_new_var, on_conflict, on_imply, on_lemma};
    for (;;) {
        farkas_lit lit = 0;
        size_t open = tightest_clause(host, &lit);
        if (open == 0) {
            // A false clause, perhaps a conflict of the theory: try the last decision's other side.
            if (host->decisions.count == 0) return false;
            host->trail.count = (size_t)host->decisions.items[--host->decisions.count];
            lit = -host->trail.items[host->trail.count];
            TRY(farkas_theory_backtrack(host->theory, host->decisions.count));
        } else if (open > 1 && open != SIZE_MAX) {
            append(&host->decisions, (int32_t)host->trail.count);
            TRY(farkas_theory_push(host->theory));
        }
        // Once every clause is true, atoms that are still unassigned are irrelevant.
        bool is_final = open == SIZE_MAX;
        if (!is_final) assign(host, lit);

        farkas_finding finding;
        TRY(farkas_theory_check(host->theory, is_final, &callbacks, &finding));
        if (is_final && finding == FARKAS_CONSISTENT) return true;
        // A host that learns would call `farkas_theory_explain` for the reason of one of these.
        for (size_t i = 0; i < host->implied.count; i++) assign(host, host->implied.items[i]);
        host->implied.count = 0;
    }
}

static farkas_lit atom(dpll *host, const farkas_term *terms, size_t count, farkas_relation relation,
                       int64_t bound) {
    farkas_constraint constraint = {terms, count, relation, {bound, 1, NULL}};
    farkas_lit var = on_new_var(host);
    TRY(farkas_theory_register(host->theory, var, &constraint));
    return var;
}

// Whether packs of 6, 9 and 20 add up to one of two totals. If so, `sum` is what the model gives.
static bool can_buy(int64_t first, int64_t second, int64_t *sum) {
    dpll host = {.theory = farkas_theory_new()};
    farkas_term total[3] = {{{6, 1, NULL}, 0}, {{9, 1, NULL}, 0}, {{20, 1, NULL}, 0}};
    for (size_t i = 0; i < 3; i++) {
        TRY(farkas_theory_new_var(host.theory, true, &total[i].var));
        farkas_lit is_natural = atom(&host, &total[i], 1, FARKAS_GE, 0);
        add_clause(&host, &is_natural, 1, 1);
    }
    farkas_lit either[2];
    either[0] = atom(&host, total, 3, FARKAS_EQ, first);
    either[1] = atom(&host, total, 3, FARKAS_EQ, second);
    add_clause(&host, either, 2, 1);

    bool is_sat = solve(&host);
    *sum = 0;
    for (size_t i = 0; is_sat && i < 3; i++) {
        farkas_number packs;
        TRY(farkas_theory_value(host.theory, total[i].var, &packs));
        if (packs.denominator != 1 || packs.numerator < 0) fail("no number of packs");
        printf("%" PRId64 " packs of %" PRId64 "\n", packs.numerator, total[i].coefficient.numerator);
        *sum += packs.numerator * total[i].coefficient.numerator;
    }
    TRY(farkas_theory_free(host.theory));
    free(host.clauses.items);
    free(host.trail.items);
    free(host.decisions.items);
    free(host.implied.items);
    return is_sat;
}

int main(void) {
    int64_t sum;
    if (!can_buy(43, 44, &sum) || sum != 44) fail("44 can be bought, and 43 cannot");
    if (can_buy(43, 37, &sum)) fail("neither 43 nor 37 can be bought");
    return 0;
}
