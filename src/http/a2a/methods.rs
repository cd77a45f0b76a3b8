//! Each method, as calls of the hub's operations.

use std::rc::Rc;

use anet_actors::model::{Code, Error, TaskId, challenge_for};
use anet_actors::ops::work::questions::AnswerQuestion;
use anet_actors::ops::work::task_control::CancelTask;
use anet_actors::ops::work::task_lists::SearchTasks;
use anet_actors::ops::work::task_sending::SendTask;
use anet_actors::store::Task;
use futures_util::future::LocalBoxFuture;
use futures_util::stream::{self, LocalBoxStream};
use futures_util::{FutureExt, StreamExt, TryStreamExt};
use serde_json::{Value, json};

use super::agent::{Agent, STREAMED_BYTES};
use super::requests::{Content, HistoryLength, Message, OfTask, Send, parse};
use super::shapes::{State, context_of};
use super::{faults, listing};
use crate::http::rpc::{self, Fault};

pub enum Reply {
    Now(Value),
    Later(LocalBoxFuture<'static, Result<Value, Fault>>),
    Stream(LocalBoxStream<'static, Result<Value, Fault>>),
}

fn no_push() -> Fault {
    faults::NO_PUSH.saying("This hub sends no push notifications; use a stream or GetTask.")
}

fn has_history(length: HistoryLength) -> bool {
    length.is_none_or(|length| length.0 > 0)
}

pub async fn call(agent: Rc<Agent>, method: &str, params: Value) -> Result<Reply, Fault> {
    match method {
        "SendMessage" | "message/send" => send(agent, parse(params)?, false).await,
        "SendStreamingMessage" | "message/stream" => send(agent, parse(params)?, true).await,
        "GetTask" | "tasks/get" => {
            let OfTask { id, history_length } = parse(params)?;
            agent.show(&agent.task(&id).await?, has_history(history_length)).await.map(Reply::Now)
        }
        "ListTasks" | "tasks/list" => listing::list(&agent, parse(params)?).await.map(Reply::Now),
        "CancelTask" | "tasks/cancel" => {
            cancel(&agent, &parse::<OfTask>(params)?.id).await.map(Reply::Now)
        }
        "SubscribeToTask" | "tasks/resubscribe" => {
            let task = agent.task(&parse::<OfTask>(params)?.id).await?;
            if !task.status.is_open() {
                return Err(
                    faults::UNSUPPORTED.saying("The task is closed; GetTask has its outcome.")
                );
            }
            events(agent, task, true, Until::NextTurn).await
        }
        _ if method.contains("PushNotificationConfig")
            || method.starts_with("tasks/pushNotificationConfig/") =>
        {
            Err(no_push())
        }
        "GetExtendedAgentCard" | "agent/getAuthenticatedExtendedCard" => {
            Err(faults::UNSUPPORTED.saying("The card is all there is."))
        }
        _ => Err(Fault::new(rpc::METHOD_NOT_FOUND, format!("Method not found: {method}"))),
    }
}

async fn send(
    agent: Rc<Agent>,
    Send { message, configuration }: Send,
    is_stream: bool,
) -> Result<Reply, Fault> {
    if configuration.task_push_notification_config.is_some() {
        return Err(no_push());
    }
    let id = deliver(&agent, message).await?;
    let (mut task, history) = (agent.task(&id).await?, has_history(configuration.history_length));
    if is_stream {
        return events(agent, task, history, Until::ClientsTurn).await;
    }
    let waiting = async move {
        while configuration.blocks() && !State::of(&task).ends_a_wait() {
            task = agent.next_stage(task).await?;
        }
        Ok(agent.version.wrapped("task", agent.show(&task, history).await?))
    };
    Ok(Reply::Later(waiting.boxed_local()))
}

/// Makes a task of the message, or answers the question of the one that it names.
async fn deliver(agent: &Agent, message: Message) -> Result<TaskId, Fault> {
    let Content { text, files } =
        Content::of(message.parts, agent.exchange.hub().settings().limits.text_length())?;
    let key =
        format!("a2a:{}", challenge_for(&json!([agent.key.alias, message.message_id]).to_string()));
    let context = message.context_id.as_deref();
    if let Some(id) = message.task_id {
        let task = agent.task(&id).await?;
        if context.is_some_and(|context| context != context_of(&task)) {
            return Err(faults::invalid(
                "message.contextId",
                "is not that of the task which taskId names",
            ));
        }
        if !files.is_empty() && task.question.is_some() {
            return Err(faults::CONTENT_TYPE
                .saying("`message.parts`: the answer to a question can hold no file."));
        }
        let answer = json!({ "task_id": id, "text": text, "question_id": task.question_id, "idempotency_key": key });
        return agent.run::<AnswerQuestion>(answer).await.map(|_| id).map_err(|error| match error.code {
            Code::NoOpenQuestion => faults::UNSUPPORTED.saying(
                "That task is not waiting for input. To follow it up, send its contextId without a taskId.",
            ),
            _ => faults::translate(error),
        });
    }
    let prospect = agent.exchange.hub().prospect_of_send(&agent.caller, &agent.key, &key).await;
    let prospect = prospect.map_err(faults::translate)?;
    if let Some(context) = context.filter(|_| prospect.is_allowed && !prospect.is_repeat) {
        check_context(agent, context).await?;
    }
    let sending = async {
        let mut ids = Vec::new();
        // Otherwise the send is refused, and nothing should be stored for it.
        for (name, bytes) in files.into_iter().filter(|_| prospect.is_allowed) {
            ids.push(agent.upload(&name, bytes).await?);
        }
        let task = json!({ "alias": agent.key.alias, "task": text, "files": ids, "thread_id": context, "idempotency_key": key });
        Ok::<_, Error>(agent.run::<SendTask>(task).await?.message_id)
    };
    sending.await.map_err(faults::translate)
}

async fn check_context(agent: &Agent, context: &str) -> Result<(), Fault> {
    let first = agent.find(context).await.ok();
    // The hub would put it into that task's thread, and a client's context must be kept or refused.
    if first.as_ref().is_some_and(|task| context_of(task) != context) {
        return Err(faults::invalid(
            "message.contextId",
            "is the id of a task; use that task's contextId",
        ));
    }
    // It would wait behind the question, for which its sender has most likely meant it.
    let asking =
        json!({ "thread_id": context, "to_name": agent.key.alias, "asking": true, "preview": 1 });
    let asking = agent.run::<SearchTasks>(asking).await.map_err(faults::translate)?.tasks;
    match first
        .iter()
        .chain(&asking)
        .find(|task| task.question.is_some() && task.to_name == agent.key.alias)
    {
        Some(task) => Err(faults::invalid(
            "message.taskId",
            format!(
                "task {} in this context waits for input; answer it under its taskId, or cancel it",
                task.task_id
            ),
        )),
        None => Ok(()),
    }
}

async fn cancel(agent: &Agent, id: &TaskId) -> Result<Value, Fault> {
    agent.task(id).await?;
    agent.run::<CancelTask>(json!({ "task_id": id })).await.map_err(|error| match error.code {
        Code::WrongTaskStatus => {
            faults::NOT_CANCELABLE.saying("The task is closed already, and keeps its outcome.")
        }
        _ => faults::translate(error),
    })?;
    agent.show(&agent.task(id).await?, true).await
}

/// Whether a stream that begins with an open question waits for what comes after it.
#[derive(Clone, Copy, PartialEq)]
enum Until {
    NextTurn,
    ClientsTurn,
}

/// The task, and then each change of its state, with the answer's artifacts before the last.
async fn events(agent: Rc<Agent>, task: Task, history: bool, until: Until) -> Result<Reply, Fault> {
    let mut first = vec![
        agent.version.wrapped("task", agent.show_within(&task, history, STREAMED_BYTES).await?),
    ];
    let is_over =
        !task.status.is_open() || (until == Until::ClientsTurn && State::of(&task).ends_a_wait());
    first.extend(is_over.then(|| agent.version.status_update(&task)));
    let later = stream::try_unfold(
        (agent, (!is_over).then_some(task)),
        async |(agent, task): (Rc<Agent>, Option<Task>)| {
            let Some(mut task) = task else { return Ok::<_, Fault>(None) };
            let shown = (State::of(&task), task.question_id);
            while (State::of(&task), task.question_id) == shown {
                task = agent.next_stage(task).await?;
            }
            let artifacts = agent.artifacts(&task, &mut { STREAMED_BYTES }).await?;
            let mut events: Vec<_> = artifacts
                .into_iter()
                .map(|artifact| agent.version.artifact_update(&task, artifact))
                .collect();
            events.push(agent.version.status_update(&task));
            let goes_on = !State::of(&task).ends_a_wait();
            Ok(Some((stream::iter(events).map(Ok), (agent, goes_on.then_some(task)))))
        },
    );
    Ok(Reply::Stream(stream::iter(first).map(Ok).chain(later.try_flatten()).boxed_local()))
}
