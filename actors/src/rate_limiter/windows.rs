//! Counts per key in windows of a minute, each starting with the key's first request.

use std::collections::HashMap;
use std::hash::Hash;
use std::time::{Duration, Instant};

const WINDOW: Duration = Duration::from_secs(60);

struct Window {
    ends: Instant,
    used: u32,
}

pub(super) struct Windows<K> {
    open: HashMap<K, Window>,
    capacity: usize,
}

impl<K: Eq + Hash> Windows<K> {
    pub fn new(capacity: usize) -> Self {
        Self { open: HashMap::new(), capacity }
    }

    /// On refusal, gives the time until the window ends. A limit of 0 admits everything.
    /// Asking for 0 requests checks that there is room for one, without using it.
    pub fn admit(
        &mut self,
        key: K,
        requests: u32,
        limit: u32,
        now: Instant,
    ) -> Result<(), Duration> {
        if limit == 0 {
            return Ok(());
        }
        super::make_room(&mut self.open, self.capacity, |window| (window.used, window.ends));
        let window = self.open.entry(key).or_insert(Window { ends: now, used: 0 });
        if window.ends <= now {
            *window = Window { ends: now + WINDOW, used: 0 };
        }
        if window.used.saturating_add(requests.max(1)) > limit {
            return Err(window.ends - now);
        }
        window.used += requests;
        Ok(())
    }

    pub fn sweep(&mut self, now: Instant) {
        self.open.retain(|_, window| window.ends > now);
        self.open.shrink_to(1024);
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_key_is_refused_until_its_window_ends() {
        let (mut windows, start) = (Windows::new(10), Instant::now());
        assert_eq!(windows.admit("a", 2, 2, start), Ok(()));
        let later = start + Duration::from_secs(45);
        assert_eq!(windows.admit("a", 1, 2, later), Err(Duration::from_secs(15)));
        assert_eq!(windows.admit("b", 1, 2, later), Ok(()));
        assert_eq!(windows.admit("a", 1, 2, start + WINDOW), Ok(()));
        windows.sweep(start + WINDOW * 2);
        assert!(windows.open.is_empty());
    }

    #[test]
    fn a_flood_of_keys_stays_bounded_and_frees_nobody() {
        let (mut windows, start) = (Windows::new(100), Instant::now());
        windows.admit(0, 5, 5, start).unwrap();
        for key in 1..10_000 {
            assert_eq!(windows.admit(key, 1, 5, start + Duration::from_micros(key)), Ok(()));
            assert!(windows.open.len() <= 100);
        }
        assert!(windows.admit(0, 1, 5, start + Duration::from_secs(1)).is_err());
    }
}
