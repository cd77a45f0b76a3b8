//! SseSession: the actor behind one agent's event stream.
//!
//! The inbox is the record and the stream is a cursor over it. A session is either live, passing
//! pushes on, or catching up, reading unacked messages after its cursor. It joins the directory
//! before its first read and reads again if a push came meanwhile, so nothing falls in between.

use std::sync::Arc;
use std::time::Duration;

use actix::{
    Actor, ActorContext, ActorFutureExt, Addr, AsyncContext, Handler, Message, WrapFuture,
};
use futures_channel::{mpsc, oneshot};
use futures_util::{SinkExt, Stream, StreamExt};
use serde::Serialize;
use serde_json::json;

use crate::model::*;
use crate::settings::seconds;
use crate::store::{Db, InboxMessage, SHORT_NOTICE_BYTES};
use crate::{Hub, Slot};

/// Frames that may wait for a slow reader. Beyond that the session falls back to the inbox.
const QUEUE_LENGTH: usize = 32;
const PAGE_LENGTH: usize = 32;
/// A reader that takes nothing for this long is dropped; it catches up when it reconnects.
const STALL_LIMIT: Duration = Duration::from_secs(10);
/// A reader that takes a long event at least this fast has not stalled.
const BYTES_A_SECOND: u64 = 16 << 10;

pub enum Frame {
    Event { id: Option<i64>, json: String, unwritten: Option<Unwritten> },
    KeepAlive,
}

/// A door keeps this until it has written the long event that it came with.
pub struct Unwritten {
    _lease: Lease,
    _ends_the_wait: oneshot::Sender<()>,
}

impl Frame {
    pub(crate) fn of(id: impl Into<Option<i64>>, event: &impl Serialize) -> Self {
        let json = serde_json::to_string(event).unwrap_or_default();
        Self::Event { id: id.into(), json, unwritten: None }
    }
}

async fn unless_stalled<T>(patience: Duration, work: impl Future<Output = T>) -> Result<T> {
    let outcome = tokio::time::timeout(patience, work).await;
    outcome.map_err(|_| Code::Overloaded.saying("the reader stalled"))
}

async fn queue(outbox: &mut mpsc::Sender<Frame>, frame: Frame) -> Result<()> {
    let queued = unless_stalled(STALL_LIMIT, outbox.send(frame)).await?;
    queued.map_err(|_| Code::ShuttingDown.saying("the reader has gone"))
}

enum Mode {
    Live,
    CatchingUp { missed_push: bool },
}

pub(crate) struct SseSession {
    holder: Holder,
    outbox: mpsc::Sender<Frame>,
    /// The position of the last message announced.
    cursor: i64,
    mode: Mode,
}

/// Who holds a stream, and for which agent.
#[derive(Clone)]
struct Holder {
    hub: Hub,
    caller: Caller,
    agent: AgentKey,
}

impl Holder {
    /// Reads for the stream with the holder's rights as they are now.
    async fn read<T: Send + 'static>(
        &self,
        query: impl FnOnce(&Db, &WriteScope, &Alias) -> Result<T> + Send + 'static,
    ) -> Result<T> {
        let caller = self.hub.renewed(&self.caller).await?;
        let scope = caller.write_scope(Some(&self.agent.network))?;
        let alias = self.agent.alias.clone();
        let reading = self.hub.read(move |db| {
            db.check_acts_as(&scope, &alias)?;
            query(db, &scope, &alias)
        });
        reading.await
    }

    /// Announces unacked messages after `cursor` until there are no more; returns the new cursor.
    async fn replay(self, mut cursor: i64, mut outbox: mpsc::Sender<Frame>) -> Result<i64> {
        loop {
            let reading = self.read(move |db, scope, alias| {
                let scope = scope.reading();
                let count = db.inbox_count(&scope, alias)?;
                let with_notice = |message: InboxMessage| {
                    let notice = db.notice_within(message.letter(), count, SHORT_NOTICE_BYTES)?;
                    Ok((notice, db.text_size(&message.content)?, message.seq, message.id))
                };
                let page = db.inbox_after(&scope, alias, cursor, PAGE_LENGTH)?;
                page.into_iter().map(with_notice).collect::<Result<Vec<_>>>()
            });
            let page = reading.await?;
            let is_last = page.len() < PAGE_LENGTH;
            for (notice, size, position, id) in page {
                match notice {
                    Some(notice) => queue(&mut outbox, Frame::of(position, &notice)).await?,
                    None => self.announce_long(id, size.json_bytes as usize, &mut outbox).await?,
                }
                cursor = position;
            }
            if is_last {
                return Ok(cursor);
            }
        }
    }

    /// Returns when the event is written, so that a stream holds one long text at a time.
    async fn announce_long(
        &self,
        id: MessageId,
        bytes: usize,
        outbox: &mut mpsc::Sender<Frame>,
    ) -> Result<()> {
        let lease = self.caller.lease.another();
        lease.cover(bytes * COPIES).await?;
        let reading = self.read(move |db, scope, _| {
            let Some(message) = db.message(&scope.reading(), &id)? else { return Ok(None) };
            Ok(Some(Frame::of(message.seq, &db.notice(message.letter(), 0)?)))
        });
        let Some(Frame::Event { id, json, .. }) = reading.await? else { return Ok(()) };
        lease.shrink_to(bytes);
        let (sender, written) = oneshot::channel();
        let unwritten = Some(Unwritten { _lease: lease, _ends_the_wait: sender });
        queue(outbox, Frame::Event { id, json, unwritten }).await?;
        let patience = STALL_LIMIT + Duration::from_secs(bytes as u64 / BYTES_A_SECOND);
        unless_stalled(patience, written).await.map(drop)
    }
}

/// Ends the session when the connection's body is dropped.
struct Connection {
    session: Addr<SseSession>,
    _slot: Slot,
}

impl Drop for Connection {
    fn drop(&mut self) {
        self.session.do_send(Close);
    }
}

impl Hub {
    /// Opens the stream of `alias`. A `last_event_id` that is not one of its own is ignored.
    pub async fn open_stream(
        &self,
        caller: Caller,
        alias: Alias,
        network: Option<NetworkId>,
        last_event_id: Option<i64>,
    ) -> Result<impl Stream<Item = Frame> + use<>> {
        let agent = caller.write_scope(network.as_ref())?.key(&alias);
        let slot = self.take_slot(&caller)?;
        let holder = Holder { hub: self.clone(), caller, agent };
        let resumed = holder.read(move |db, scope, alias| match last_event_id {
            Some(position) if db.is_position_of(scope, alias, position)? => Ok(position),
            _ => Ok(0),
        });
        let cursor = resumed.await?;

        let (mut outbox, frames) = mpsc::channel(QUEUE_LENGTH);
        let AgentKey { network, alias } = &holder.agent;
        let hello = json!({ "type": "connected", "session": alias, "network_id": network });
        let _queue_is_empty = outbox.try_send(Frame::of(None, &hello));
        let (agent, principal) = (holder.agent.clone(), holder.caller.principal.clone());
        let session = SseSession { holder, outbox, cursor, mode: Mode::Live }.start();
        self.live.streams.add(agent, session.clone(), principal);

        let connection = Connection { session, _slot: slot };
        Ok(frames.inspect(move |_| {
            let _lives_as_long_as_the_stream = &connection;
        }))
    }
}

impl Actor for SseSession {
    type Context = actix::Context<Self>;

    fn started(&mut self, context: &mut Self::Context) {
        if self.holder.hub.is_stopping() {
            return context.stop();
        }
        self.catch_up(context, self.cursor > 0);
        let keepalive = seconds(self.holder.hub.settings().agents.keepalive_seconds);
        context.run_interval(keepalive, |session, context| {
            let _full_queue_needs_none = session.outbox.try_send(Frame::KeepAlive);
            // Holding a stream counts as using its token.
            let Holder { hub, caller, .. } = session.holder.clone();
            session.attempt(context, async move { hub.renewed(&caller).await }, |_, _, _| {});
        });
        if let Some(expiry) = self.holder.caller.account().and_then(|account| account.expires_at) {
            context.notify_later(Close, Timestamp::now().until(expiry));
        }
    }

    fn stopped(&mut self, context: &mut Self::Context) {
        let live = &self.holder.hub.live;
        live.presence.touch(self.holder.agent.clone());
        live.streams.remove(&self.holder.agent, &context.address());
        self.outbox.close_channel();
    }
}

impl SseSession {
    /// Runs `work` beside the actor. A stream that cannot read its inbox ends rather than skip.
    fn attempt<T: 'static>(
        &self,
        context: &mut actix::Context<Self>,
        work: impl Future<Output = Result<T>> + 'static,
        then: impl FnOnce(T, &mut Self, &mut actix::Context<Self>) + 'static,
    ) {
        context.spawn(work.into_actor(self).map(|outcome, session, context| match outcome {
            Ok(value) => then(value, session, context),
            Err(error) => {
                log::debug!("closing the stream of {:?}: {error}", &*session.holder.agent.alias);
                context.stop();
            }
        }));
    }

    /// `resumed` says that work from before the cursor may be unacked and so needs announcing.
    fn catch_up(&mut self, context: &mut actix::Context<Self>, resumed: bool) {
        self.mode = Mode::CatchingUp { missed_push: false };
        let start = self.cursor;
        let replay = self.holder.clone().replay(start, self.outbox.clone());
        self.attempt(context, replay, move |cursor, session, context| {
            session.cursor = cursor;
            if resumed {
                session.remind(context, start);
            }
            let mode = std::mem::replace(&mut session.mode, Mode::Live);
            if matches!(mode, Mode::CatchingUp { missed_push: true }) {
                session.catch_up(context, false);
            }
        });
    }

    /// Announces again the first unacked work at or before `position`, if there is any.
    fn remind(&self, context: &mut actix::Context<Self>, position: i64) {
        let holder = self.holder.clone();
        let reading = async move {
            let pending = holder.read(move |db, scope, alias| {
                let scope = scope.reading();
                let count = db.inbox_count(&scope, alias)?;
                let work = db.next_work(&scope, alias, position)?;
                work.map(|work| db.notice(work.letter(), count)).transpose()
            });
            pending.await
        };
        self.attempt(context, reading, |notice, session, context| {
            if let Some(notice) = notice {
                // During a catch-up the cursor lags behind the frames, and an id must not go back.
                let id = matches!(session.mode, Mode::Live).then_some(session.cursor);
                if session.outbox.try_send(Frame::of(id, &notice)).is_err() {
                    // The queue is full, so the reader is behind: try again when it may not be.
                    context.notify_later(Remind, Duration::from_secs(1));
                }
            }
        });
    }
}

pub(crate) struct Push {
    pub position: i64,
    pub notice: Option<Arc<Notice>>,
}

/// The agent has acked a full page of its inbox.
pub(crate) struct Remind;

/// The holder's right to this stream may have ended.
pub(crate) struct Recheck;

pub(crate) struct Close;

macro_rules! one_way_messages {
    ($($name:ident),+) => {$(
        impl Message for $name {
            type Result = ();
        }
    )+};
}

one_way_messages!(Push, Remind, Recheck, Close);

impl Handler<Push> for SseSession {
    type Result = ();

    fn handle(&mut self, push: Push, context: &mut Self::Context) {
        match &mut self.mode {
            Mode::CatchingUp { missed_push } => *missed_push = true,
            Mode::Live if push.position <= self.cursor => {}
            Mode::Live => {
                let frame = push.notice.map(|notice| Frame::of(push.position, &notice));
                match frame.map(|frame| self.outbox.try_send(frame)) {
                    Some(Ok(())) => self.cursor = push.position,
                    _ => self.catch_up(context, false),
                }
            }
        }
    }
}

impl Handler<Remind> for SseSession {
    type Result = ();

    fn handle(&mut self, _: Remind, context: &mut Self::Context) {
        self.remind(context, i64::MAX);
    }
}

impl Handler<Recheck> for SseSession {
    type Result = ();

    fn handle(&mut self, _: Recheck, context: &mut Self::Context) {
        let holder = self.holder.clone();
        let check = async move { holder.read(|_, _, _| Ok(())).await };
        // `wait` holds back later pushes until the right is proved.
        context.wait(check.into_actor(self).map(|outcome, _, context| {
            if outcome.is_err() {
                context.stop();
            }
        }));
    }
}

impl Handler<Close> for SseSession {
    type Result = ();

    fn handle(&mut self, _: Close, context: &mut Self::Context) {
        context.stop();
    }
}
