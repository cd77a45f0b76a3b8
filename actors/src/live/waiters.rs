//! Lets a call sleep until something happens, holding no thread and no database connection.

use dashmap::DashMap;
use tokio::sync::watch;

use crate::model::{Alias, SecretHash, TaskId, UserId};

/// A wake-up carries no data, and the sleeper reads again under its own scope. So a topic needs
/// no network, which suits callers who read several.
#[derive(Clone, PartialEq, Eq, Hash)]
pub(crate) enum Topic {
    Inbox(Alias),
    Task(TaskId),
    Token(SecretHash),
    User(UserId),
    Shutdown,
}

#[derive(Default)]
pub(crate) struct Waiters(DashMap<Topic, watch::Sender<()>>);

pub(crate) struct Subscription<'a> {
    waiters: &'a Waiters,
    topics: Vec<Topic>,
    receivers: Vec<watch::Receiver<()>>,
}

impl Waiters {
    pub fn subscribe(&self, topics: Vec<Topic>) -> Subscription<'_> {
        let subscribe = |topic: &Topic| self.0.entry(topic.clone()).or_default().subscribe();
        Subscription { waiters: self, receivers: topics.iter().map(subscribe).collect(), topics }
    }

    pub fn wake(&self, topic: &Topic) {
        if let Some(sender) = self.0.get(topic) {
            sender.send_replace(());
        }
    }
}

impl Subscription<'_> {
    /// Returns once any topic has been woken since the subscription or the last return.
    pub async fn woken(&mut self) {
        let changes = self.receivers.iter_mut().map(|receiver| Box::pin(receiver.changed()));
        drop(futures_util::future::select_all(changes).await);
    }
}

impl Drop for Subscription<'_> {
    fn drop(&mut self) {
        self.receivers.clear();
        for topic in &self.topics {
            self.waiters.0.remove_if(topic, |_, sender| sender.receiver_count() == 0);
        }
    }
}
