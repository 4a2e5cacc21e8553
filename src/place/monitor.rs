//! Where the stages report to: the caller's observer, a stopwatch, and the history if one is kept.

use std::sync::{Mutex, OnceLock, PoisonError};

use super::history::History;
use crate::base::progress::{Observer, Stage, Stopwatch};
use crate::design::{Design, Placement, Wiring};

pub struct Monitor<'a> {
    pub observer: &'a dyn Observer,
    pub stopwatch: Stopwatch,
    history: Option<Mutex<History>>,
    legal_wirelength: OnceLock<u64>,
}

impl<'a> Monitor<'a> {
    pub fn new(observer: &'a dyn Observer, keeps_history: bool) -> Self {
        let history = keeps_history.then(Mutex::default);
        Self {
            observer,
            stopwatch: Stopwatch::default(),
            history,
            legal_wirelength: OnceLock::new(),
        }
    }

    pub fn stage(&self, stage: Stage) {
        self.stopwatch.start(stage);
        self.observer.stage(stage);
    }

    /// `line` runs only if details are wanted, so it may take its time.
    pub fn detail(&self, line: impl FnOnce() -> String) {
        if self.observer.wants_details() {
            self.observer.detail(&line());
        }
    }

    /// `entry` runs only if a history is kept.
    pub fn record(&self, entry: impl FnOnce(&mut History)) {
        if let Some(history) = &self.history {
            entry(&mut history.lock().unwrap_or_else(PoisonError::into_inner));
        }
    }

    /// Refinement hides most of the difference between placers, so this is measured before it.
    pub fn measure_legal(&self, design: &Design, placement: &Placement) {
        let wiring = Wiring::of(design);
        let boxes = wiring.boxes(|id| placement[id].tile);
        self.legal_wirelength.get_or_init(|| boxes.map(|it| u64::from(it.half_perimeter())).sum());
    }

    pub fn legal_wirelength(&self) -> Option<u64> {
        self.legal_wirelength.get().copied()
    }

    pub fn into_history(self) -> History {
        self.history.and_then(|history| history.into_inner().ok()).unwrap_or_default()
    }
}
