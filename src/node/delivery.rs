//! Gets a finished task's answer to the hub, in the fullest form that the hub takes.

use serde_json::json;

use super::folder::Folder;
use super::journal::Entry;
use super::link::Link;
use super::log::Log;
use super::outbox::Outbox;
use super::reply::{FORMS, Packer, Reply};
use super::runtime::Outcome;
use crate::files;

/// Returns once there is no more to be done for the task. It may be dropped and run again.
pub async fn deliver(
    link: &Link<'_>,
    folder: &Folder,
    log: &Log,
    entry: &Entry,
    outcome: &Outcome,
) {
    let task_id = &entry.task_id;
    let outbox = Outbox::of(folder);
    let place = outbox.place_for_unsent(task_id);
    // The sender need not learn where the project lies.
    let shown_place = folder.within_project(&place);
    let set_aside = |sent| {
        if let Err(error) = outbox.set_aside(sent, &place) {
            log.warn(format!("{error:#}"));
        }
    };
    let mut refusal = String::new();
    for form in FORMS {
        let limits = link.limits().await;
        let packer =
            Packer { link, outbox: &outbox, limits, form, refusal: &refusal, unsent: shown_place };
        let mut reply = Reply::default();
        let is_packed = tokio::select! {
            biased;
            () = packer.pack(outcome, &mut reply) => true,
            () = link.withdrawn(task_id) => false,
        };
        if !is_packed {
            log.warn(format!("the hub took task {task_id} back while its answer was being sent"));
            return link.discard(&reply.file_ids).await;
        }
        let arguments = json!({
            "alias": entry.sender,
            "from_session": link.alias(),
            "in_reply_to": task_id,
            "text": reply.text,
            "files": Some(&reply.file_ids).filter(|ids| !ids.is_empty()),
            "status": if reply.failure.is_some() { "failed" } else { "replied" },
            "failure": reply.failure,
            "cost_usd": outcome.cost_usd,
            "idempotency_key": entry.idempotency_key,
        });
        let Err(error) = link.call("send_reply", arguments).await else {
            reply.notes.iter().for_each(|note| log.warn(format!("task {task_id}: {note}")));
            if reply.leaves_files {
                set_aside(reply.sent);
            }
            return;
        };
        log.warn(format!("the hub refused the answer to task {task_id}: {error}"));
        link.discard(&reply.file_ids).await;
        if !link.is_ours(task_id).await {
            return;
        }
        refusal = error.to_string();
    }
    if !outbox.answer().exists()
        && let Err(error) = files::write_private(&outbox.answer(), outcome.text.as_bytes())
    {
        log.warn(format!("{error:#}"));
    }
    set_aside(Vec::new());
    log.warn(format!("the answer to task {task_id} is kept in {}", place.display()));
}
