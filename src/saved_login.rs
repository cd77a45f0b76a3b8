//! The command line's saved login, `~/.anet/config.json`.

use std::path::PathBuf;

use anyhow::{Context, Result};
use serde::{Deserialize, Serialize};
use serde_json::{Map, Value};

use crate::client::rows::Network;
use crate::files;

#[derive(Default, Serialize, Deserialize)]
pub struct SavedLogin {
    #[serde(skip_serializing_if = "Option::is_none")]
    pub hub: Option<String>,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub token: Option<String>,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub user: Option<Value>,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub network_id: Option<String>,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub network_name: Option<String>,
    /// Keys that other CommHub tools keep in the same file.
    #[serde(flatten)]
    pub other: Map<String, Value>,
}

impl SavedLogin {
    pub fn path() -> Result<PathBuf> {
        Ok(files::home()?.join(".anet/config.json"))
    }

    /// An absent file is an empty login.
    pub fn load() -> Result<Self> {
        let path = Self::path()?;
        if !path.exists() {
            return Ok(Self::default());
        }
        let text = files::read_text(&path)?;
        serde_path_to_error::deserialize(&mut serde_json::Deserializer::from_str(&text))
            .with_context(|| format!("{} is not valid; correct or delete it", path.display()))
    }

    pub fn choose_network(&mut self, network: Option<&Network>) {
        self.network_id = network.map(|network| network.network_id.clone());
        self.network_name = network.map(|network| network.network_name.clone());
    }

    pub fn sign_out(&mut self) {
        self.token = None;
        self.user = None;
        self.choose_network(None);
    }

    pub fn save(&self) -> Result<()> {
        let text = serde_json::to_string_pretty(self)? + "\n";
        files::write_private(&Self::path()?, text.as_bytes())
    }
}
