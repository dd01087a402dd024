//! Which variable to decide next: the one most active in recent conflicts (VSIDS).

use crate::random::Random;
use crate::sorting::Arrange;
use crate::theory::{BoolVar, Lit};

/// By how much older conflicts count less with each new one: lower follows the search more closely.
const DECAY: f64 = 0.95;
const RESCALE_AT: f64 = 1e100;
const ABSENT: u32 = u32::MAX;

/// A binary max-heap on activity.
#[derive(Clone)]
pub(super) struct Order {
    heap: Vec<BoolVar>,
    positions: Vec<u32>,
    activities: Vec<f64>,
    /// The value that each variable had last.
    phases: Vec<bool>,
    increment: f64,
    /// With a seed other than 0: shuffles the variables that no conflict has touched.
    shuffle: Option<Random>,
    /// Whether those are ordered too, oldest first. Only a search of the whole problem repays that.
    pub takes_inactive: bool,
}

impl Default for Order {
    fn default() -> Order {
        Order {
            heap: Vec::new(),
            positions: Vec::new(),
            activities: Vec::new(),
            phases: Vec::new(),
            increment: 1.0,
            shuffle: None,
            takes_inactive: false,
        }
    }
}

/// An activity that any conflict outweighs.
fn jitter(random: &mut Random) -> f64 {
    random.word() as f64 / u64::MAX as f64 / 1024.0
}

impl Order {
    pub fn set_seed(&mut self, seed: u64) {
        self.shuffle = (seed != 0).then(|| Random::new(seed));
        let Some(random) = &mut self.shuffle else { return };
        self.activities.iter_mut().for_each(|activity| *activity += jitter(random));
        (0..self.heap.len()).for_each(|position| self.sift_up(position));
    }

    pub fn resize(&mut self, vars: usize) {
        let old = self.positions.len();
        for index in vars..old {
            if self.positions[index] != ABSENT {
                self.remove(self.positions[index] as usize);
            }
        }
        self.positions.resize(vars, ABSENT);
        let shuffle = &mut self.shuffle;
        self.activities.resize_with(vars, || shuffle.as_mut().map_or(0.0, jitter));
        self.phases.resize(vars, false);
    }

    /// Makes `lit` the saved phase of its variable.
    #[inline]
    pub fn save(&mut self, lit: Lit) {
        self.phases[lit.var().index()] = lit.value();
    }

    #[inline]
    pub fn saved(&self, var: BoolVar) -> Lit {
        var.lit(self.phases[var.index()])
    }

    /// Makes a variable available for decisions.
    #[inline]
    pub fn offer(&mut self, var: BoolVar) {
        if self.positions[var.index()] == ABSENT {
            self.heap.push(var);
            self.sift_up(self.heap.len() - 1);
        }
    }

    /// The same, if the variable has been in a conflict or that is not required.
    #[inline]
    pub fn offer_if_active(&mut self, var: BoolVar) {
        if self.takes_inactive || self.is_active(var) {
            self.offer(var);
        }
    }

    /// Whether the variable has been in a conflict, or a seed has shuffled it.
    #[inline]
    pub fn is_active(&self, var: BoolVar) -> bool {
        self.activities[var.index()] > 0.0
    }

    /// The most active variable, in its saved phase.
    pub fn pop(&mut self) -> Option<Lit> {
        let var = *self.heap.first()?;
        self.remove(0);
        Some(self.saved(var))
    }

    #[inline]
    pub fn bump(&mut self, var: BoolVar) {
        self.activities[var.index()] += self.increment;
        if self.positions[var.index()] != ABSENT {
            self.sift_up(self.positions[var.index()] as usize);
        }
    }

    /// Forgets all conflicts, which puts the oldest variables first again.
    pub fn reset(&mut self) {
        self.activities.fill(0.0);
        self.heap.arrange();
        (0..).zip(&self.heap).for_each(|(position, var)| self.positions[var.index()] = position);
    }

    pub fn decay(&mut self) {
        self.increment /= DECAY;
        if self.increment > RESCALE_AT {
            self.activities.iter_mut().for_each(|activity| *activity /= RESCALE_AT);
            self.increment /= RESCALE_AT;
        }
    }

    fn remove(&mut self, position: usize) {
        let removed = self.heap.swap_remove(position);
        self.positions[removed.index()] = ABSENT;
        if position < self.heap.len() {
            let settled = self.sift_down(position);
            self.sift_up(settled);
        }
    }

    /// Of two equally active variables, the older one goes first.
    #[inline]
    fn precedes(&self, a: BoolVar, b: BoolVar) -> bool {
        let (first, second) = (self.activities[a.index()], self.activities[b.index()]);
        first > second || (first == second && a < b)
    }

    #[inline]
    fn place(&mut self, var: BoolVar, position: usize) {
        self.heap[position] = var;
        self.positions[var.index()] = position as u32;
    }

    #[inline]
    fn sift_up(&mut self, mut position: usize) {
        let var = self.heap[position];
        while position > 0 && self.precedes(var, self.heap[(position - 1) / 2]) {
            self.place(self.heap[(position - 1) / 2], position);
            position = (position - 1) / 2;
        }
        self.place(var, position);
    }

    fn sift_down(&mut self, mut position: usize) -> usize {
        let var = self.heap[position];
        loop {
            let mut child = 2 * position + 1;
            if child + 1 < self.heap.len() && self.precedes(self.heap[child + 1], self.heap[child])
            {
                child += 1;
            }
            if child >= self.heap.len() || !self.precedes(self.heap[child], var) {
                self.place(var, position);
                return position;
            }
            self.place(self.heap[child], position);
            position = child;
        }
    }
}
