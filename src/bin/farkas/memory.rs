//! A limit on the memory of the process, where Linux tells how much that is.

use std::time::Duration;

use farkas::Interrupt;

/// The time between two looks: how far a search overshoots, against the cost of looking.
const INTERVAL: Duration = Duration::from_millis(10);

fn resident_kilobytes() -> Option<u64> {
    let status = std::fs::read_to_string("/proc/self/status").ok()?;
    status.split_once("VmRSS:")?.1.split_whitespace().next()?.parse().ok()
}

/// An interrupt that is raised while more than so many `megabytes` are resident.
pub fn watch(megabytes: u64) -> std::io::Result<Interrupt> {
    let interrupt = Interrupt::new();
    let flag = interrupt.clone();
    let look = move || {
        let is_over = resident_kilobytes()? > megabytes.saturating_mul(1024);
        if is_over {
            flag.raise()
        } else {
            flag.clear()
        };
        Some(())
    };
    if look().is_some() {
        std::thread::Builder::new().spawn(move || {
            loop {
                std::thread::sleep(INTERVAL);
                look();
            }
        })?;
    }
    Ok(interrupt)
}
