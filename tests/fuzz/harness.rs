//! libFuzzer on the reader that `FRAZIL_READER` names. `make fuzz` builds and runs it.

#![cfg_attr(fuzzing, no_main)]

#[cfg(fuzzing)]
mod harness {
    use frazil::testing::fuzzing::{run, swap_word};
    use libfuzzer_sys::{fuzz_mutator, fuzz_target, fuzzer_mutate};

    fuzz_target!(|bytes: &[u8]| {
        let reader = std::env::var("FRAZIL_READER").expect("`make fuzz` sets it");
        let _ = run(&reader, bytes).map_err(|error| error.to_string());
    });

    fuzz_mutator!(|bytes: &mut [u8], size: usize, max_size: usize, seed: u32| {
        let swapped = swap_word(&bytes[..size], seed.into());
        if seed.is_multiple_of(2) || swapped.len() > max_size {
            return fuzzer_mutate(bytes, size, max_size);
        }
        bytes[..swapped.len()].copy_from_slice(&swapped);
        swapped.len()
    });
}

#[cfg(not(fuzzing))]
fn main() -> Result<(), &'static str> {
    Err("this needs the compiler flags that `make fuzz` gives it")
}
