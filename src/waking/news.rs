//! What has arrived for an agent, and whether that is a reason to wake it.

use std::collections::{BTreeMap, BTreeSet};
use std::mem::take;

use serde_json::Value;

use crate::client::rows::list;

/// A task or any other message, without its text.
pub struct Arrival {
    pub id: String,
    pub is_task: bool,
    pub from: String,
    /// For a reply, the task whose result it is.
    result_of: Option<String>,
}

impl Arrival {
    pub fn of_event(event: &Value) -> Option<Self> {
        let text = |field: &str| event[field].as_str().map(str::to_owned);
        Some(Self {
            id: text("message_id")?,
            is_task: event["type"] == "new_task",
            from: text("from").unwrap_or_default(),
            result_of: text("in_reply_to").filter(|_| event["type"] == "new_reply"),
        })
    }
}

/// How often the hub may put one message back, as a task that is given back, and still wake.
const MOST_TELLINGS: u32 = 3;

/// Each message wakes a conversation once. Tasks that it left do so again only after it has taken
/// a new one, so a model that ignores its inbox is not woken for ever.
#[derive(Default)]
pub struct News {
    untold: BTreeMap<String, Arrival>,
    told: BTreeMap<String, Told>,
    claimed: BTreeSet<String>,
    /// Since the last look at the inbox.
    has_taken_task: bool,
}

#[derive(Default)]
struct Told {
    is_task: bool,
    times: u32,
    /// Its next announcement only repeats what a broken stream had said.
    awaits_replay: bool,
}

impl News {
    pub fn note_new_stream(&mut self) {
        self.told.values_mut().for_each(|told| told.awaits_replay = true);
    }

    pub fn hear(&mut self, arrival: Arrival) {
        let is_old = |told: &mut Told| take(&mut told.awaits_replay) || told.times >= MOST_TELLINGS;
        if !self.told.get_mut(&arrival.id).is_some_and(is_old) {
            self.untold.insert(arrival.id.clone(), arrival);
        }
    }

    pub fn note_claim(&mut self, task_id: &str) {
        self.has_taken_task |= self.claimed.insert(task_id.to_owned());
    }

    /// Whether a look at the inbox could change anything.
    pub fn is_unsettled(&self) -> bool {
        !self.untold.is_empty() || self.has_taken_task
    }

    /// Returns those of `results_read` whose reply has come, and now counts as told.
    pub fn pass_over(&mut self, results_read: &BTreeSet<String>) -> Vec<String> {
        let is_read = |_: &String, arrival: &mut Arrival| {
            arrival.result_of.as_ref().is_some_and(|task| results_read.contains(task))
        };
        let mut tasks = Vec::new();
        for (id, reply) in self.untold.extract_if(.., is_read) {
            self.told.insert(id, Told::default());
            tasks.extend(reply.result_of);
        }
        tasks
    }

    /// Forgets what is not in `inbox`, a result of `get_inbox`, if that shows all that there is.
    pub fn keep_what_waits(&mut self, inbox: &Value) {
        if inbox["inbox_count"].is_null() && inbox["truncated"] != true {
            let waits = |id: &String| list(inbox, "messages").iter().any(|row| row["id"] == *id);
            self.untold.retain(|id, _| waits(id));
            self.told.retain(|id, _| waits(id));
        }
    }

    pub fn is_worth_waking(&self) -> bool {
        let is_left = |(id, told): (_, &Told)| told.is_task && !self.claimed.contains::<String>(id);
        !self.untold.is_empty() || self.has_taken_task && self.told.iter().any(is_left)
    }

    pub fn settle(&mut self) {
        for (id, Arrival { is_task, .. }) in take(&mut self.untold) {
            let told = self.told.entry(id).or_default();
            *told = Told { is_task, times: told.times + 1, awaits_replay: false };
        }
        self.has_taken_task = false;
    }
}
