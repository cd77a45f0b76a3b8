use rusqlite::ToSql;

use crate::model::Scope;

/// A `WHERE` clause with its bound values. Conditions are literals, so no input becomes SQL.
pub(crate) struct Filter<'a> {
    pub(super) sql: String,
    pub(super) params: Vec<Box<dyn ToSql + 'a>>,
}

impl<'a> Filter<'a> {
    pub(crate) fn all() -> Self {
        Self::of("true")
    }

    fn of(condition: &'static str) -> Self {
        Self { sql: condition.to_owned(), params: Vec::new() }
    }

    /// Even "every network" is spelt as a list, since the indexes start with the network.
    pub(crate) fn within(scope: &'a Scope) -> Self {
        let (condition, value): (_, Box<dyn ToSql>) = match scope.networks() {
            None => return Self::of("network_id IN (SELECT network_id FROM live_networks)"),
            Some([network]) => ("network_id = ?", Box::new(network)),
            Some(networks) => {
                let list = serde_json::json!(networks).to_string();
                ("network_id IN (SELECT value FROM json_each(?))", Box::new(list))
            }
        };
        Self { sql: condition.to_owned(), params: vec![value] }
    }

    pub(crate) fn also(mut self, condition: &'static str) -> Self {
        self.sql.push_str(" AND ");
        self.sql.push_str(condition);
        self
    }

    pub(crate) fn and(mut self, condition: &'static str, value: impl ToSql + 'a) -> Self {
        self.params.push(Box::new(value));
        self.also(condition)
    }

    pub(crate) fn and_some(self, condition: &'static str, value: Option<impl ToSql + 'a>) -> Self {
        match value {
            Some(value) => self.and(condition, value),
            None => self,
        }
    }
}
