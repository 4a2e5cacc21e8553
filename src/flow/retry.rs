//! What to do when a placement cannot be routed.

use crate::base::error::{Error, ErrorKind, Result};
use crate::base::progress::Observer;
use crate::place::options::{Options, Relief};

/// Runs `attempt`, which places and routes, with more relief and the next seed each time that it
/// gives `None`. Only the first gets the observer, since the others would repeat its warnings.
pub fn until_routed<T>(
    options: &Options,
    observer: &dyn Observer,
    mut attempt: impl FnMut(&Options, &dyn Observer) -> Result<Option<T>>,
) -> Result<T> {
    let mut options = options.clone();
    let mut listener = observer;
    loop {
        if let Some(routed) = attempt(&options, listener)? {
            return Ok(routed);
        }
        if options.relief >= Relief::MAX {
            return Err(Error::new(
                ErrorKind::Tool,
                "the router stalls even on the loosest placement",
            )
            .help("try another --seed, a smaller design or a larger device"));
        }
        observer.warning("the router has stalled; placing again, with more room for it");
        options.relief += 1;
        options.seed = options.seed.wrapping_add(1);
        listener = &();
    }
}
