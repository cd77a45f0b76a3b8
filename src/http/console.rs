//! The web console's files, built into the binary. They are no part of the API, and hold no data.

use std::hash::{DefaultHasher, Hash, Hasher};
use std::sync::LazyLock;

use actix_web::http::Method;
use actix_web::http::header::{self, ETag, EntityTag, IfNoneMatch};
use actix_web::{HttpMessage, HttpResponse, web};
use anet_actors::model::{Caller, Code, Result};
use anet_actors::ops::Done;

use super::exchange::{Exchange, Route};
use super::route::{Access, handler};

/// Trusted Types make the browser refuse any string that a script would have it parse as markup.
const POLICY: &str = "default-src 'none'; script-src 'self'; style-src 'self'; \
    img-src 'self' blob:; connect-src 'self'; base-uri 'none'; form-action 'none'; \
    frame-ancestors 'none'; require-trusted-types-for 'script'; trusted-types 'none'";

const PAGE: &str = include_str!("../../console/index.html");

macro_rules! files {
    ($($name:literal,)+) => {
        &[$(($name, include_str!(concat!("../../console/", $name)))),+]
    };
}

const FILES: &[(&str, &str)] = files![
    "chevron.svg",
    "icon.svg",
    "lib/api.js",
    "lib/diff.js",
    "lib/dom.js",
    "lib/feed.js",
    "lib/files.js",
    "lib/format.js",
    "lib/highlight.js",
    "lib/invite.js",
    "lib/markdown.js",
    "lib/rights.js",
    "lib/route.js",
    "lib/sso.js",
    "lib/sync.js",
    "lib/theme.js",
    "main.js",
    "pages/access.js",
    "pages/account.js",
    "pages/agent-field.js",
    "pages/agent-senders.js",
    "pages/agent.js",
    "pages/agents.js",
    "pages/aliases.js",
    "pages/audit-chain.js",
    "pages/audit-filters.js",
    "pages/audit-table.js",
    "pages/audit.js",
    "pages/connect.js",
    "pages/consent.js",
    "pages/files.js",
    "pages/invites.js",
    "pages/join.js",
    "pages/members.js",
    "pages/network-settings.js",
    "pages/networks.js",
    "pages/overview.js",
    "pages/questions.js",
    "pages/send.js",
    "pages/shell.js",
    "pages/sign-in.js",
    "pages/task-actions.js",
    "pages/task-filters.js",
    "pages/task-question.js",
    "pages/task-search.js",
    "pages/task-table.js",
    "pages/task-timeline.js",
    "pages/task-tree.js",
    "pages/task.js",
    "pages/tasks.js",
    "pages/thread.js",
    "pages/tokens.js",
    "pages/users.js",
    "styles/base.css",
    "styles/charts.css",
    "styles/files.css",
    "styles/forms.css",
    "styles/layout.css",
    "styles/tables.css",
    "styles/tasks.css",
    "styles/texts.css",
    "styles/widgets.css",
    "ui/bar-chart.js",
    "ui/code.js",
    "ui/file-list.js",
    "ui/file-picker.js",
    "ui/flow-chart.js",
    "ui/forms.js",
    "ui/gate.js",
    "ui/icons.js",
    "ui/image-preview.js",
    "ui/long-list.js",
    "ui/long-text.js",
    "ui/markdown.js",
    "ui/name-picker.js",
    "ui/sso-button.js",
    "ui/table.js",
    "ui/text-field.js",
    "ui/tile.js",
    "ui/time-fields.js",
    "ui/widgets.js",
];

pub static ROUTES: LazyLock<[Route; 2]> = LazyLock::new(|| {
    ["/", "/console/{file:.+}"].map(|path| {
        Route::raw::<Done>(Method::GET, path, &[], handler!(serve)).access(Access::Public)
    })
});

/// One tag for all files, so that a browser never mixes those of two builds.
static VERSION: LazyLock<EntityTag> = LazyLock::new(|| {
    let mut hasher = DefaultHasher::new();
    (POLICY, PAGE, FILES).hash(&mut hasher);
    EntityTag::new_strong(format!("{:016x}", hasher.finish()))
});

async fn serve(exchange: &Exchange, _: Caller, _: web::Payload) -> Result<HttpResponse> {
    let (name, content) = match exchange.request.match_info().get("file") {
        None => ("index.html", PAGE),
        Some(file) => *FILES.iter().find(|(name, _)| *name == file).ok_or(Code::RouteNotFound)?,
    };
    let media_type = match name.rsplit('.').next() {
        Some("js") => "text/javascript",
        Some("css") => "text/css",
        Some("svg") => "image/svg+xml",
        _ => "text/html",
    };
    let is_cached = matches!(
        exchange.request.get_header(),
        Some(IfNoneMatch::Items(tags)) if tags.iter().any(|tag| tag.weak_eq(&VERSION))
    );
    let mut response = if is_cached { HttpResponse::NotModified() } else { HttpResponse::Ok() };
    response
        .content_type(format!("{media_type}; charset=utf-8"))
        .insert_header(ETag(VERSION.clone()))
        .insert_header((header::CACHE_CONTROL, "no-cache"))
        .insert_header((header::CONTENT_SECURITY_POLICY, POLICY))
        .insert_header((header::REFERRER_POLICY, "no-referrer"));
    Ok(if is_cached { response.finish() } else { response.body(content) })
}
