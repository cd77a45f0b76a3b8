use std::time::Duration;

const FIRST: Duration = Duration::from_millis(250);
const LONGEST: Duration = Duration::from_secs(15);

/// Doubling pauses, jittered so that a fleet does not return to a restarted hub all at once.
#[derive(Default)]
pub struct Backoff {
    ceiling: Duration,
}

impl Backoff {
    pub fn next_pause(&mut self) -> Duration {
        self.ceiling = (self.ceiling * 2).clamp(FIRST, LONGEST);
        self.ceiling.mul_f64(rand::random_range(0.5..=1.0))
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn pauses_grow_to_a_limit_and_differ() {
        let mut backoff = Backoff::default();
        let pauses: Vec<_> = (0..40).map(|_| backoff.next_pause()).collect();
        assert!(pauses[0] <= FIRST);
        assert!(pauses[10..].iter().all(|pause| (LONGEST / 2..=LONGEST).contains(pause)));
        assert!(pauses[10..].iter().any(|pause| *pause != pauses[10]));
    }
}
