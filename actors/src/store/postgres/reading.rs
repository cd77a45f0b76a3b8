use std::sync::Arc;
use std::time::Duration;

use parking_lot::Mutex;

use super::server::{Server, Slot};
use crate::model::Result;
use crate::store::Db;

/// Also the hub's own searches, which have no time limit, end after this.
const PATIENCE: Duration = Duration::from_secs(60);
const SET_UP: &str = "SET idle_in_transaction_session_timeout = '60s'";

/// There are as many connections as have ever been needed at once.
pub(crate) struct Readers {
    server: Arc<Server>,
    free: Mutex<Vec<Slot>>,
}

impl Readers {
    pub fn new(server: &Arc<Server>) -> Self {
        Self { server: server.clone(), free: Mutex::default() }
    }

    pub fn read(
        &self,
        should_stop: Box<dyn FnMut() -> bool + Send>,
        query: impl FnOnce(Result<&Db>),
    ) {
        let free = self.free.lock().pop();
        let mut slot = free.unwrap_or_else(|| Slot::new(&self.server, SET_UP, PATIENCE));
        match slot.session() {
            Ok(session) => {
                session.connection.borrow_mut().should_stop = Some(should_stop);
                let db = Db::new(session, &self.server.audit_key, self.server.clock.moment());
                query(
                    session.begin("BEGIN ISOLATION LEVEL REPEATABLE READ READ ONLY").map(|()| &db),
                );
                session.connection.borrow_mut().should_stop = None;
                session.roll_back();
            }
            Err(error) => query(Err(error)),
        }
        self.free.lock().push(slot);
    }
}
