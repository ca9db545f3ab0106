//! Seeded fuzzing of what reads untrusted text. `GRANTBOOK_FUZZ_ROUNDS` and `GRANTBOOK_TEST_SEED` make it go further.

#![allow(clippy::unwrap_used, reason = "only tests run it")]

use std::panic::{AssertUnwindSafe, catch_unwind};

use fastrand::Rng;

fn setting(name: &str, default: u64) -> u64 {
    std::env::var(name).map_or(default, |value| value.parse().unwrap())
}

/// A generator for each round. `weight` is how many times slower than the quickest one a target is.
pub fn rounds(weight: u64) -> impl Iterator<Item = Rng> {
    let mut seeds = Rng::with_seed(setting("GRANTBOOK_TEST_SEED", 1));
    (0..setting("GRANTBOOK_FUZZ_ROUNDS", 10_000) / weight).map(move |_| seeds.fork())
}

/// Gives `target` samples that were cut, spliced and strewn with `words`. Returns the share that it accepted, by which
/// a test shows that it got past the first check.
pub fn run(samples: &[&[u8]], words: &[&str], weight: u64, target: impl Fn(&[u8]) -> bool) -> f64 {
    let accepts = |mut random: Rng| {
        let mut bytes = random.choice(samples).unwrap().to_vec();
        for _ in 0..1 << random.u8(..3) {
            let start = random.usize(..=bytes.len());
            let other = *random.choice(samples).unwrap();
            let end = (start + random.usize(..12) * random.usize(..2)).min(bytes.len());
            let new = match random.u8(..8) {
                0 => vec![random.u8(..)],
                1 => Vec::new(),
                2 => other.iter().skip(random.usize(..other.len())).take(random.usize(..60)).copied().collect(),
                _ => random.choice(words).unwrap().as_bytes().to_vec(),
            };
            bytes.splice(start..end, new);
        }
        let outcome = catch_unwind(AssertUnwindSafe(|| target(&bytes)));
        outcome.unwrap_or_else(|_| panic!("it failed on b\"{}\"", bytes.escape_ascii()))
    };
    let (accepted, all) = rounds(weight).map(accepts).fold((0, 0), |(yes, all), it| (yes + u32::from(it), all + 1));
    f64::from(accepted) / f64::from(all)
}
