//! What to do when a placement cannot be routed.

use crate::base::error::{ErrorKind, Result};
use crate::base::progress::{Observer, Stage};
use crate::place::options::{Options, Relief};

/// Runs `attempt`, which places and routes, with more relief and the next seed each time that it
/// fails as unroutable. Only the first gives warnings, since the others would repeat them.
pub fn until_routed<T>(
    options: &Options,
    observer: &dyn Observer,
    mut attempt: impl FnMut(&Options, &dyn Observer) -> Result<T>,
) -> Result<T> {
    let mut options = options.clone();
    let mut outcome = attempt(&options, observer);
    loop {
        let failure = match outcome {
            Err(error) if error.kind() == ErrorKind::Unroutable => error,
            _ => return outcome,
        };
        if options.relief >= Relief::MAX {
            return Err(failure
                .note("That is so even on the loosest placement.")
                .help("simplify the wiring there, such as wide multiplexers and crossbars, or take a larger device"));
        }
        observer.caution(&format!(
            "{}; placing again, with more room for the wires",
            failure.in_one_line()
        ));
        options.relief += 1;
        options.seed = options.seed.wrapping_add(1);
        outcome = attempt(&options, &WithoutWarnings(observer));
    }
}

pub struct WithoutWarnings<'a>(pub &'a dyn Observer);

impl Observer for WithoutWarnings<'_> {
    fn stage(&self, stage: Stage) {
        self.0.stage(stage);
    }

    fn progress(&self, fraction: f32) {
        self.0.progress(fraction);
    }

    fn wants_details(&self) -> bool {
        self.0.wants_details()
    }

    fn detail(&self, line: &str) {
        self.0.detail(line);
    }
}
