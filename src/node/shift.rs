//! What the tasks of a running node share.

use std::time::Duration;

use tokio::sync::watch;
use tokio::time::sleep;

use super::launch::Launcher;
use super::link::Link;
use super::log::Log;
use super::orders::Order;
use super::pause::Pauses;
use super::runtime::Outcome;
use super::spend::Spend;

/// How long a stopping node keeps trying to deliver. What is left goes out at its next start.
pub const LAST_CHANCE: Duration = Duration::from_secs(3);

pub struct Shift<'node> {
    pub launcher: &'node Launcher,
    pub link: &'node Link<'node>,
    pub log: &'node Log,
    pub pauses: &'node Pauses<'node>,
    pub spend: Spend,
    pub order: watch::Sender<Order>,
}

impl Shift<'_> {
    /// An order is never taken back.
    pub fn obey(&self, order: Order) {
        if order > *self.order.borrow() {
            self.order.send_replace(order);
        }
    }

    pub fn is_ordered_to(&self, least: Order) -> bool {
        *self.order.borrow() >= least
    }

    pub async fn ordered_to(&self, least: Order) {
        let _ = self.order.subscribe().wait_for(|order| *order >= least).await;
    }

    pub async fn unless_ordered_to<T>(
        &self,
        least: Order,
        work: impl Future<Output = T>,
    ) -> Option<T> {
        tokio::select! {
            biased;
            () = self.ordered_to(least) => None,
            done = work => Some(done),
        }
    }

    pub async fn out_of_time(&self) {
        self.ordered_to(Order::Stop).await;
        sleep(LAST_CHANCE).await;
    }

    /// Comes before the task is given back, or another of our workers would take it at once.
    pub fn note_outcome(&self, outcome: &Outcome) {
        self.pauses.note_run(outcome.refusal.as_ref());
        if let Some(Err(error)) = outcome.cost_usd.map(|usd| self.spend.add(usd)) {
            self.log.warn(format!("{error:#}"));
        }
        self.spend.pause_if_spent(self.pauses);
    }
}
