//! Slows password guessing per account without locking the account.
//!
//! After a few failures every attempt waits. Addresses that keep failing also share one queue, so
//! guessing in parallel gains nothing; any other address skips it, so the owner still gets in.

use std::collections::HashMap;
use std::time::{Duration, Instant};

use super::{Address, MAX_KEYS, make_room};

const FREE_FAILURES: u32 = 5;
const FREE_FAILURES_PER_ADDRESS: u32 = 2;
const FIRST_DELAY: Duration = Duration::from_millis(250);
const MOST_DOUBLINGS: u32 = 3;
const LONGEST_QUEUE: Duration = Duration::from_secs(10);
const MEMORY: Duration = Duration::from_secs(900);

struct Failures {
    count: u32,
    last: Instant,
}

struct Target {
    failures: Failures,
    queue_ends: Instant,
}

#[derive(Default)]
pub(super) struct Guessing {
    accounts: HashMap<String, Target>,
    guessers: HashMap<(String, Address), Failures>,
}

impl Guessing {
    /// How long to wait before checking the password, or when to come back if the queue is full.
    pub fn take_turn(
        &mut self,
        account: &str,
        from: Address,
        now: Instant,
    ) -> Result<Duration, Duration> {
        let Some(target) = self.accounts.get_mut(account) else { return Ok(Duration::ZERO) };
        let Some(excess) = target.failures.count.checked_sub(FREE_FAILURES) else {
            return Ok(Duration::ZERO);
        };
        let delay = FIRST_DELAY * (1 << excess.min(MOST_DOUBLINGS));
        let guesser = self.guessers.get(&(account.to_owned(), from));
        if guesser.is_none_or(|failures| failures.count < FREE_FAILURES_PER_ADDRESS) {
            return Ok(delay);
        }
        let queue = target.queue_ends.saturating_duration_since(now);
        if queue + delay > LONGEST_QUEUE {
            return Err(queue);
        }
        target.queue_ends = now + queue + delay;
        Ok(queue + delay)
    }

    pub fn note_failure(&mut self, account: String, from: Address, now: Instant) {
        let significance = |failures: &Failures| (failures.count, failures.last);
        make_room(&mut self.accounts, MAX_KEYS, |target| significance(&target.failures));
        make_room(&mut self.guessers, MAX_KEYS, significance);
        let none = || Failures { count: 0, last: now };
        let guesser = self.guessers.entry((account.clone(), from)).or_insert_with(none);
        let target =
            self.accounts.entry(account).or_insert(Target { failures: none(), queue_ends: now });
        for failures in [guesser, &mut target.failures] {
            *failures = Failures { count: failures.count.saturating_add(1), last: now };
        }
    }

    /// The owner's earlier typos must not put them in the guessers' queue later.
    pub fn forgive(&mut self, account: String, from: Address) {
        self.accounts.remove(&account);
        self.guessers.remove(&(account, from));
    }

    pub fn sweep(&mut self, now: Instant) {
        self.accounts.retain(|_, target| now < target.failures.last + MEMORY);
        self.guessers.retain(|_, failures| now < failures.last + MEMORY);
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_guesser_queues_and_is_turned_away_while_the_owner_only_waits() {
        let address = |last| Address::from(Some([192, 0, 2, last].into()));
        let (mut guessing, now) = (Guessing::default(), Instant::now());
        for _ in 0..FREE_FAILURES {
            assert_eq!(guessing.take_turn("ann", address(1), now), Ok(Duration::ZERO));
            guessing.note_failure("ann".into(), address(1), now);
        }
        let turns: Vec<_> = (0..50).map(|_| guessing.take_turn("ann", address(1), now)).collect();
        assert_eq!(turns[..2], [Ok(FIRST_DELAY), Ok(FIRST_DELAY * 2)]);
        assert_eq!(turns[49], Err(LONGEST_QUEUE));
        assert_eq!(guessing.take_turn("ann", address(2), now), Ok(FIRST_DELAY));
        assert_eq!(guessing.take_turn("bob", address(1), now), Ok(Duration::ZERO));

        guessing.sweep(now + MEMORY);
        assert_eq!(guessing.take_turn("ann", address(1), now + MEMORY), Ok(Duration::ZERO));
    }

    #[test]
    fn an_address_that_got_in_after_typos_is_no_guesser() {
        let address = |last| Address::from(Some([192, 0, 2, last].into()));
        let (mut guessing, now) = (Guessing::default(), Instant::now());
        (0..3).for_each(|_| guessing.note_failure("ann".into(), address(2), now));
        guessing.forgive("ann".into(), address(2));
        (0..FREE_FAILURES).for_each(|_| guessing.note_failure("ann".into(), address(1), now));
        while guessing.take_turn("ann", address(1), now).is_ok() {}
        assert_eq!(guessing.take_turn("ann", address(2), now), Ok(FIRST_DELAY));
    }
}
