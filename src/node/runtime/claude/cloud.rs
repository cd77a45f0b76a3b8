//! The clouds through which Claude Code can reach its models, and what each signs in with.

use std::path::{Path, PathBuf};

use anyhow::Result;

use crate::files;
use crate::node::runtime::Variables;

/// Its variables and files open far more than a model, so tasks get them only when it is in use.
pub struct Cloud {
    pub switches: &'static [&'static str],
    pub variables: &'static [&'static str],
    /// Below the home folder.
    files: &'static [&'static str],
}

pub const AWS: Cloud = Cloud {
    switches: &[
        "CLAUDE_CODE_USE_BEDROCK",
        "CLAUDE_CODE_USE_MANTLE",
        "CLAUDE_CODE_USE_ANTHROPIC_AWS",
    ],
    variables: &[
        "AWS_*",
        "CLAUDE_CODE_SKIP_ANTHROPIC_AWS_AUTH",
        "CLAUDE_CODE_SKIP_BEDROCK_AUTH",
        "CLAUDE_CODE_SKIP_MANTLE_AUTH",
    ],
    files: &[".aws/config", ".aws/credentials", ".aws/sso/cache", ".aws/login/cache"],
};

const GOOGLE: Cloud = Cloud {
    switches: &["CLAUDE_CODE_USE_VERTEX", "CLAUDE_CODE_USE_ANTHROPIC_GOOGLE_CLOUD"],
    variables: &[
        "CLAUDE_CODE_SKIP_ANTHROPIC_GOOGLE_CLOUD_AUTH",
        "CLAUDE_CODE_SKIP_VERTEX_AUTH",
        "CLOUD_ML_REGION",
        "VERTEX_REGION_*",
        "GOOGLE_APPLICATION_CREDENTIALS",
        "GOOGLE_CLOUD_*",
        "GOOGLE_EXTERNAL_ACCOUNT_*",
        "GCLOUD_PROJECT",
        "GCE_METADATA_*",
        "METADATA_SERVER_DETECTION",
    ],
    files: &[".config/gcloud/application_default_credentials.json"],
};

const AZURE: Cloud = Cloud {
    switches: &["CLAUDE_CODE_USE_FOUNDRY"],
    variables: &["CLAUDE_CODE_SKIP_FOUNDRY_AUTH", "AZURE_*", "IDENTITY_*", "MSI_*"],
    files: &[".azure/azureProfile.json", ".azure/msal_token_cache.json"],
};

impl Cloud {
    pub fn is_in_use(&self, variables: &Variables) -> bool {
        let mut values = self.switches.iter().filter_map(|name| variables.get(*name)?.to_str());
        values.any(|value| ["1", "true", "yes", "on"].contains(&&*value.trim().to_lowercase()))
    }
}

pub fn in_use(variables: &Variables) -> impl Iterator<Item = &'static Cloud> {
    [&AWS, &GOOGLE, &AZURE].into_iter().filter(|cloud| cloud.is_in_use(variables))
}

/// Each credential file of the clouds in use, and where it belongs in the folder `home`.
pub fn credentials(variables: &Variables, home: &Path) -> Result<Vec<(PathBuf, PathBuf)>> {
    let real_home = files::home()?;
    let files = in_use(variables).flat_map(|cloud| cloud.files);
    let placed = files.map(|file| (real_home.join(file), home.join(file)));
    Ok(placed.filter(|(file, _)| file.exists()).collect())
}
