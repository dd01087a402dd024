// The doors of benches/doors, from C: `doors verdict|check|theory CALLS`.
//
// CALLS has the workload as integers, which benches/doors/c.rs writes. It prints the milliseconds
// and the kilobytes of the calls, and then their verdicts. Each door does what its twin in doors.rs
// does.

#define _POSIX_C_SOURCE 200809L

#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <time.h>

#include <farkas.h>

enum { DECLARE, ASSERT, PUSH, POP, CHECK, ENTAILS };
enum { PATIENCE_MILLISECONDS = 10000 };

static void must(farkas_status status) {
    if (status == FARKAS_OK) return;
    fprintf(stderr, "%s\n", farkas_last_error());
    exit(1);
}

typedef struct {
    int64_t *items;
    size_t count, room;
} stack;

static void push(stack *it, int64_t item) {
    if (it->count == it->room)
        it->items = realloc(it->items, (it->room = 2 * it->room + 16) * sizeof item);
    it->items[it->count++] = item;
}

static int64_t pop(stack *it) { return it->items[--it->count]; }

static stack vars, scopes, answers;
static const int64_t *next;

// The terms last until the next sum is read.
static farkas_sum read_sum(void) {
    static farkas_term *terms;
    static size_t room;
    const size_t count = (size_t)*next++;
    if (count > room) terms = realloc(terms, (room = count) * sizeof *terms);
    for (size_t i = 0; i < count; i++, next += 2)
        terms[i] = (farkas_term){{next[1], 1, NULL}, (farkas_id)vars.items[next[0]]};
    return (farkas_sum){terms, count, {*next++, 1, NULL}};
}

static farkas_constraint read_atom(void) {
    const farkas_sum sum = read_sum();
    return (farkas_constraint){
        sum.terms, sum.count, (farkas_relation)*next++, {-sum.constant.numerator, 1, NULL}};
}

static void call_solver(farkas_solver *solver, bool wants_evidence) {
    farkas_id id;
    bool answer;
    farkas_constraint atom;
    switch (*next++) {
    case DECLARE:
        must(farkas_solver_new_var(solver, *next++, &id));
        push(&vars, (int64_t)id);
        break;
    case ASSERT:
        atom = read_atom();
        must(farkas_solver_assert(solver, &atom, &id));
        break;
    case PUSH:
        must(farkas_solver_checkpoint(solver, &id));
        push(&scopes, (int64_t)id);
        push(&scopes, (int64_t)vars.count);
        break;
    case POP:
        vars.count = (size_t)pop(&scopes);
        must(farkas_solver_backtrack(solver, (farkas_id)pop(&scopes)));
        break;
    case CHECK:
        must((wants_evidence ? farkas_solver_check : farkas_solver_verdict)(solver, &answer));
        push(&answers, answer);
        for (int64_t left = *next++; left > 0; left--) {
            const farkas_sum sum = read_sum();
            farkas_number value;
            if (answer) must(farkas_solver_evaluate(solver, &sum, &value));
        }
        break;
    default:
        atom = read_atom();
        must(farkas_solver_entails(solver, &atom, &answer));
        push(&answers, !answer);
    }
}

// The least host: it learns nothing, and takes the cases of the theory's lemmas depth first.
static farkas_theory *theory;
// By variable: whether it is asserted for good.
static stack is_fact;
// For each level above the scopes: the cases that are left and their number, and then the case
// taken.
static stack cases;
static size_t levels;
static stack told;

static farkas_lit new_var(void *state) {
    (void)state;
    push(&is_fact, false);
    return (farkas_lit)is_fact.count;
}

static void tell(void *state, const farkas_lit *lits, size_t count) {
    (void)state;
    if (count > told.room)
        told.items = realloc(told.items, (told.room = 2 * count) * sizeof *told.items);
    for (told.count = 0; told.count < count; told.count++)
        told.items[told.count] = lits[told.count];
}

static void ignore(void *state, farkas_lit lit) { (void)state, (void)lit; }

static void leave_cases(void) {
    cases.count = levels = 0;
    must(farkas_theory_backtrack(theory, scopes.count / 2));
}

static bool is_blamed(int64_t lit) {
    for (size_t i = 0; i < told.count; i++)
        if (told.items[i] == lit) return true;
    return false;
}

// Takes the next of the `left` cases on top, or else of an earlier lemma; false if there is none.
static bool take_next(int64_t left) {
    for (; left == 0; levels--) {
        if (levels == 0) return false;
        pop(&cases);
        left = pop(&cases);
    }
    const int64_t taken = pop(&cases);
    must(farkas_theory_backtrack(theory, scopes.count / 2 + levels++));
    must(farkas_theory_push(theory));
    must(farkas_theory_assert(theory, (farkas_lit)taken));
    push(&cases, left - 1);
    push(&cases, taken);
    return true;
}

static bool search(void) {
    const farkas_host host = {NULL, new_var, tell, ignore, tell};
    leave_cases();
    must(farkas_theory_set_budget(theory, 0, PATIENCE_MILLISECONDS));
    for (;;) {
        farkas_finding finding;
        must(farkas_theory_check(theory, true, &host, &finding));
        if (finding == FARKAS_CONSISTENT) return true;
        int64_t left = 0;
        while (finding == FARKAS_LEMMAS && told.count > 0) {
            const int64_t lit = pop(&told);
            if (!is_fact.items[llabs(lit) - 1]) push(&cases, lit), left++;
        }
        // A case that is not to blame has no better sibling.
        for (; finding == FARKAS_CONFLICT && levels > 0 && !is_blamed(cases.items[cases.count - 1]);
             levels--)
            cases.count -= 2 + (size_t)cases.items[cases.count - 2];
        if (!take_next(left)) return false;
    }
}

static void add_fact(bool value) {
    const farkas_constraint constraint = read_atom();
    leave_cases();
    const farkas_lit atom = new_var(NULL);
    must(farkas_theory_register(theory, atom, &constraint));
    must(farkas_theory_assert(theory, value ? atom : -atom));
    is_fact.items[atom - 1] = true;
}

static void open_scope(void) {
    leave_cases();
    push(&scopes, (int64_t)vars.count);
    push(&scopes, (int64_t)is_fact.count);
    must(farkas_theory_push(theory));
}

static void close_scope(void) {
    const size_t atoms = (size_t)pop(&scopes), kept = (size_t)pop(&scopes);
    const farkas_lit *splits;
    size_t count;
    leave_cases();
    while (is_fact.count > atoms)
        must(farkas_theory_release_atom(theory, (farkas_lit)is_fact.count--));
    while (vars.count > kept)
        must(farkas_theory_release_var(theory, (farkas_id)pop(&vars), &splits, &count));
}

static void call_theory(void) {
    farkas_id id;
    switch (*next++) {
    case DECLARE:
        must(farkas_theory_new_var(theory, *next++, &id));
        push(&vars, (int64_t)id);
        break;
    case ASSERT:
        add_fact(true);
        break;
    case PUSH:
        open_scope();
        break;
    case POP:
        close_scope();
        break;
    case CHECK:
        push(&answers, search());
        for (int64_t left = *next++; left > 0; left--) {
            const farkas_sum sum = read_sum();
            farkas_number value;
            if (answers.items[answers.count - 1])
                must(farkas_theory_evaluate(theory, &sum, &value));
        }
        break;
    default:
        open_scope();
        add_fact(false);
        push(&answers, search());
        close_scope();
    }
}

static double milliseconds(void) {
    struct timespec now;
    clock_gettime(CLOCK_MONOTONIC, &now);
    return (double)now.tv_sec * 1e3 + (double)now.tv_nsec / 1e6;
}

// A figure of this process's memory, where the system is Linux.
static long kilobytes(const char *field) {
    char line[256];
    long figure = 0;
    FILE *status = fopen("/proc/self/status", "r");
    while (status && fgets(line, sizeof line, status))
        if (!strncmp(line, field, strlen(field))) figure = atol(line + strlen(field));
    if (status) fclose(status);
    return figure;
}

int main(int count, char **arguments) {
    FILE *file = count == 3 ? fopen(arguments[2], "r") : NULL;
    if (!file) return fputs("usage: doors verdict|check|theory CALLS\n", stderr), 2;
    static stack calls;
    for (long long word; fscanf(file, "%lld", &word) == 1;) push(&calls, word);
    fclose(file);
    next = calls.items;

    const long resident = kilobytes("RssAnon:") + kilobytes("RssFile:");
    const double start = milliseconds();
    if (!strcmp(arguments[1], "theory")) {
        theory = farkas_theory_new();
        while (next < calls.items + calls.count) call_theory();
        must(farkas_theory_free(theory));
    } else {
        farkas_solver *solver = farkas_solver_new();
        const bool wants_evidence = !strcmp(arguments[1], "check");
        must(farkas_solver_set_deadline(solver, PATIENCE_MILLISECONDS));
        while (next < calls.items + calls.count) call_solver(solver, wants_evidence);
        must(farkas_solver_free(solver));
    }
    printf("%f %ld\n", milliseconds() - start, kilobytes("VmHWM:") - resident);
    for (size_t i = 0; i < answers.count; i++) puts(answers.items[i] ? "sat" : "unsat");
    return 0;
}
