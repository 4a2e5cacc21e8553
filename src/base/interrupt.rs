//! Holds off a signal to end the process until temporary files and child processes are gone.
//!
//! Nothing here has an effect unless the command line has called [`install`].

use std::sync::atomic::{AtomicBool, AtomicUsize, Ordering::SeqCst};
use std::sync::{Arc, LazyLock};

use signal_hook::{consts, flag, low_level};

static SHIELDS: AtomicUsize = AtomicUsize::new(0);
static IS_EXPOSED: LazyLock<Arc<AtomicBool>> = LazyLock::new(|| Arc::new(AtomicBool::new(true)));
static PENDING: LazyLock<Arc<AtomicUsize>> = LazyLock::new(Arc::default);

#[cfg(unix)]
const SIGNALS: [i32; 3] = [consts::SIGINT, consts::SIGTERM, consts::SIGHUP];
#[cfg(not(unix))]
const SIGNALS: [i32; 2] = [consts::SIGINT, consts::SIGTERM];

/// If a handler cannot be had, the signal ends the process at once, as it would have anyway.
pub fn install() {
    for signal in SIGNALS.into_iter().filter(|&signal| !is_ignored(signal)) {
        let _ = flag::register_conditional_default(signal, Arc::clone(&IS_EXPOSED))
            .and_then(|_| flag::register_usize(signal, Arc::clone(&PENDING), signal as usize));
    }
}

/// As under `nohup`, which a handler would undo. Only Linux tells without unsafe code.
fn is_ignored(signal: i32) -> bool {
    let status = std::fs::read_to_string("/proc/self/status").unwrap_or_default();
    let mask = status
        .lines()
        .find_map(|line| u64::from_str_radix(line.strip_prefix("SigIgn:")?.trim(), 16).ok());
    mask.is_some_and(|mask| mask >> (signal - 1) & 1 == 1)
}

/// Long work under a shield should look at this, and give up.
pub fn is_pending() -> bool {
    PENDING.load(SeqCst) != 0
}

/// A signal takes effect when the last of these is dropped.
pub struct Shield(());

impl Shield {
    pub fn raise() -> Self {
        SHIELDS.fetch_add(1, SeqCst);
        IS_EXPOSED.store(false, SeqCst);
        Self(())
    }
}

impl Drop for Shield {
    fn drop(&mut self) {
        if SHIELDS.fetch_sub(1, SeqCst) == 1 {
            IS_EXPOSED.store(true, SeqCst);
            if is_pending() {
                let _ = low_level::emulate_default_handler(PENDING.load(SeqCst) as i32);
            }
        }
    }
}
