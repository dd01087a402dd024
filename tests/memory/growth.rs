//! No construct may cost more than its size allows, or work without spending from the limits.
//!
//! Each construct is run at one size and at ten times that, under a step limit in proportion to its
//! size. Work that escapes the limit shows as allocations that grow faster than the input.

use std::sync::Arc;
use std::sync::atomic::{AtomicU64, Ordering};
use std::time::Duration;

use farkas::Limits;
use farkas::smtlib::Runner;

use crate::ALLOCATED_BYTES;
use crate::constructs::{Construct, LIMITED, LINEAR};

const SMALL: usize = 400;
const STEPS_PER_UNIT: u64 = 3_000;
/// Ten times the input may cost this many times as much.
const GROWTH: u64 = 25;
/// Or, if it is costly by nature, this much for each step that it has spent.
const BYTES_PER_STEP: u64 = 32;

/// The replies, the steps of the longest call to within a few thousand, and the bytes allocated.
fn measure(script: &str, size: usize) -> (String, u64, u64) {
    let steps = Arc::new(AtomicU64::new(0));
    let seen = steps.clone();
    let limits = Limits::new()
        .steps(STEPS_PER_UNIT * size as u64)
        .progress(Duration::ZERO, move |it| _ = seen.fetch_max(it.steps, Ordering::Relaxed));
    let (before, mut output) = (ALLOCATED_BYTES.get(), Vec::new());
    Runner::new().audit(true).limits(limits).run(script.as_bytes(), &mut output).unwrap();
    let bytes = ALLOCATED_BYTES.get() - before;
    (String::from_utf8(output).unwrap(), steps.load(Ordering::Relaxed).max(4096), bytes)
}

/// What is wrong with the growth of each construct.
fn complaints(constructs: &[(&str, Construct)], must_solve: bool) -> Vec<String> {
    let (mut complaints, mut seed) = (Vec::new(), 0x5eed_u64);
    for (name, construct) in constructs {
        seed = seed.wrapping_mul(6_364_136_223_846_793_005).wrapping_add(1);
        let [(_, few_steps, few_bytes), (output, steps, bytes)] =
            [SMALL, 10 * SMALL].map(|size| measure(&construct(size, 3 + (seed >> 61)), size));
        if must_solve && (!output.starts_with("sat") || output.contains("(error")) {
            complaints.push(format!("{name}: {output:.200}"));
        } else if must_solve && steps > GROWTH * few_steps {
            complaints.push(format!("{name}: {few_steps} steps, then {steps}"));
        } else if bytes > GROWTH * few_bytes && (must_solve || bytes > BYTES_PER_STEP * steps) {
            complaints.push(format!("{name}: {few_bytes} bytes, then {bytes}"));
        }
    }
    complaints
}

#[test]
fn plain_constructs_cost_in_proportion_to_their_size() {
    assert_eq!(complaints(LINEAR, true), [""; 0]);
}

#[test]
fn costly_constructs_allocate_in_proportion_to_the_limit() {
    assert_eq!(complaints(LIMITED, false), [""; 0]);
}
