//! A queue in which payers take turns, so that one with a thousand jobs delays another by one.

use std::collections::{HashMap, VecDeque};

use crate::model::Payer;

struct Line<T> {
    waiting: VecDeque<T>,
    running: usize,
}

pub(crate) struct Turns<T> {
    lines: HashMap<Payer, Line<T>>,
    /// Those who have a job waiting and may run one more.
    order: VecDeque<Payer>,
    most_running: usize,
    waiting: usize,
}

impl<T> Line<T> {
    fn is_ready(&self, most_running: usize) -> bool {
        !self.waiting.is_empty() && self.running < most_running
    }
}

impl<T> Turns<T> {
    /// No payer has more than `most_running` jobs between [`Self::next`] and [`Self::finish`].
    pub fn new(most_running: usize) -> Self {
        Self { lines: HashMap::new(), order: VecDeque::new(), most_running, waiting: 0 }
    }

    pub fn waiting(&self) -> usize {
        self.waiting
    }

    pub fn waiting_of(&self, payer: &Payer) -> usize {
        self.lines.get(payer).map_or(0, |line| line.waiting.len())
    }

    /// Returns whether it may run as soon as someone comes for it, rather than after its payer's others.
    pub fn push(&mut self, payer: Payer, job: T) -> bool {
        let empty = || Line { waiting: VecDeque::new(), running: 0 };
        let line = self.lines.entry(payer.clone()).or_insert_with(empty);
        line.waiting.push_back(job);
        self.waiting += 1;
        if line.waiting.len() == 1 && line.is_ready(self.most_running) {
            self.order.push_back(payer);
        }
        line.running + line.waiting.len() <= self.most_running
    }

    pub fn next(&mut self) -> Option<(Payer, T)> {
        let payer = self.order.pop_front()?;
        let line = self.lines.get_mut(&payer)?;
        let job = line.waiting.pop_front()?;
        self.waiting -= 1;
        line.running += 1;
        if line.is_ready(self.most_running) {
            self.order.push_back(payer.clone());
        }
        Some((payer, job))
    }

    pub fn finish(&mut self, payer: Payer) {
        let Some(line) = self.lines.get_mut(&payer) else { return };
        let was_ready = line.is_ready(self.most_running);
        line.running -= 1;
        if line.running == 0 && line.waiting.is_empty() {
            self.lines.remove(&payer);
        } else if !was_ready && line.is_ready(self.most_running) {
            self.order.push_back(payer);
        }
    }
}

#[cfg(test)]
mod tests {
    use rand::prelude::*;

    use super::*;

    #[test]
    fn every_job_runs_in_its_payers_order_within_the_cap_and_nobody_is_passed_twice() {
        let payers = [Payer::Hub, Payer::Strangers, Payer::GlobalToken];
        let (mut random, mut turns) = (StdRng::seed_from_u64(11), Turns::new(2));
        let (mut pushed, mut taken, mut passed, mut running) = ([0; 3], [0; 3], [0; 3], Vec::new());
        for step in 0..20_000 {
            let who = [0, 0, 0, 1, 2][random.random_range(0..5)];
            if step < 9000 && random.random_bool(0.5) {
                turns.push(payers[who].clone(), (who, pushed[who]));
                pushed[who] += 1;
            } else if running.len() == 3 || (!running.is_empty() && random.random_bool(0.4)) {
                let done: usize = running.swap_remove(random.random_range(0..running.len()));
                turns.finish(payers[done].clone());
            } else if let Some((_, (who, number))) = turns.next() {
                assert_eq!(number, taken[who]);
                for other in 0..3 {
                    let is_ready = taken[other] < pushed[other]
                        && running.iter().filter(|one| **one == other).count() < 2;
                    passed[other] = if is_ready && other != who { passed[other] + 1 } else { 0 };
                    assert!(passed[other] <= 2);
                }
                taken[who] += 1;
                running.push(who);
                assert!(running.iter().filter(|one| **one == who).count() <= 2);
            }
        }
        assert!(pushed == taken && turns.lines.is_empty() && turns.waiting() == 0);
    }
}
