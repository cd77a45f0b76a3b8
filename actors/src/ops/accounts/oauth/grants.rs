//! Turning a code or a refresh token into an access token, and giving a grant up.

use schemars::JsonSchema;
use serde::{Deserialize, Serialize};

use super::consent::check_resource;
use crate::model::settings::seconds;
use crate::model::*;
use crate::ops::{Command, Context, Core, Done};
use crate::store::{Grant, LOGIN_IDLE_LIMIT, Tx};

/// Redeem a code or a refresh token. Either works once, and a second use ends the grant.
#[derive(Deserialize, JsonSchema)]
pub struct GetToken {
    /// `authorization_code` or `refresh_token`.
    grant_type: Text<100>,
    client_id: ClientId,
    code: Option<PlainSecret>,
    code_verifier: Option<PlainSecret>,
    redirect_uri: Option<Uri>,
    refresh_token: Option<PlainSecret>,
    resource: Option<Uri>,
}

#[derive(Serialize)]
pub struct AccessToken {
    access_token: PlainSecret,
    token_type: &'static str,
    expires_in: u32,
    refresh_token: PlainSecret,
}

impl GetToken {
    pub async fn redeem(self, core: &Core, caller: &Caller, issuer: String) -> Result<AccessToken> {
        check_resource(self.resource.as_deref(), &issuer)?;
        core.write(caller, Redeem(self, mcp_resource(&issuer))).await?
    }
}

fn required<'a>(value: &'a Option<PlainSecret>, name: &str) -> Result<&'a PlainSecret> {
    value.as_ref().ok_or_else(|| Error::invalid(name, "is required"))
}

fn entry(context: &Context, action: &'static str, grant: &Grant) -> AuditEntry {
    let entry = context.entry(action).by(Some(&grant.user_id), &grant.username);
    entry.network(&grant.network_id).target("token", &grant.token_id)
}

fn end(tx: &Tx, context: &Context, grant: &Grant, why: &str) -> Result<()> {
    tx.revoke_token(&grant.token_id)?;
    tx.audit(entry(context, "revoke_token", grant).detail(why))
}

/// With the hub's resource.
struct Redeem(GetToken, String);

impl Command for Redeem {
    /// A refusal that has ended the grant must be committed.
    type Output = Result<AccessToken>;

    fn apply(self, tx: &Tx, context: &Context) -> Result<Self::Output> {
        let Self(request, resource) = self;
        let (grant, refresh, abuse) = match &*request.grant_type {
            "authorization_code" => {
                let verifier = required(&request.code_verifier, "code_verifier")?;
                let code = required(&request.code, "code")?.hash();
                let grant = tx.grant_with_code(code)?.ok_or(Code::InvalidGrant)?;
                // A spent code lies in a browser's history, and alone must not end a live grant.
                if grant.refresh_hash.is_some()
                    && challenge_for(verifier.expose()) != grant.challenge
                {
                    return Err(Code::InvalidGrant.into());
                }
                let abuse = request.abuse_of_code(&grant, verifier);
                (grant, RefreshToken::first(), abuse)
            }
            "refresh_token" => {
                let used = RefreshToken(required(&request.refresh_token, "refresh_token")?.clone());
                let grant = tx.grant_of_family(used.family_hash())?.ok_or(Code::InvalidGrant)?;
                let is_newest = grant
                    .refresh_hash
                    .is_some_and(|newest| newest.matches_in_constant_time(&used.0.hash()));
                (grant, used.next(), (!is_newest).then_some("its refresh token was used twice"))
            }
            _ => return Err(Code::UnsupportedGrantType.into()),
        };
        let other_client =
            (grant.client_id != request.client_id).then_some("another client presented it");
        if let Some(why) = abuse.or(other_client) {
            end(tx, context, &grant, why)?;
            return Ok(Err(Code::InvalidGrant
                .saying(format!("The grant has ended, since {why}; sign in again."))));
        }
        let is_first = grant.refresh_hash.is_none();
        let cutoff = if is_first { tx.now } else { tx.moment.ago(LOGIN_IDLE_LIMIT) };
        if grant.expires_at <= cutoff || grant.resource != resource {
            return Err(Code::InvalidGrant.into());
        }
        let (access_token, life) = (
            PlainSecret::generate(TokenScope::Network.prefix()),
            context.settings.oauth.access_seconds,
        );
        tx.renew_grant(&grant, (access_token.hash(), tx.now + seconds(life)), &refresh)?;
        // Its user may be disabled.
        tx.account(access_token.hash())?.ok_or(Code::InvalidGrant)?;
        tx.audit(entry(context, "refresh_token", &grant).detail(if is_first {
            "by its code"
        } else {
            "by its refresh token"
        }))?;
        Ok(Ok(AccessToken {
            access_token,
            token_type: "Bearer",
            expires_in: life.get(),
            refresh_token: refresh.0,
        }))
    }
}

impl GetToken {
    fn abuse_of_code(&self, grant: &Grant, verifier: &PlainSecret) -> Option<&'static str> {
        if grant.refresh_hash.is_some() {
            Some("its code was used twice")
        } else if challenge_for(verifier.expose()) != grant.challenge {
            Some("its code came with the wrong code_verifier")
        } else {
            let has_moved =
                self.redirect_uri.as_deref().is_some_and(|uri| uri != grant.redirect_uri);
            has_moved.then_some("its code came with another redirect_uri")
        }
    }
}

/// End the grant that an access or refresh token belongs to (RFC 7009). An unknown token is no error.
#[derive(Deserialize, JsonSchema)]
pub struct GiveUpGrant {
    token: PlainSecret,
}

impl Command for GiveUpGrant {
    type Output = Done;

    fn apply(self, tx: &Tx, context: &Context) -> Result<Self::Output> {
        let by_access = tx.grant_with_access_token(self.token.hash())?;
        if let Some(grant) =
            by_access.or(tx.grant_of_family(RefreshToken(self.token).family_hash())?)
        {
            end(tx, context, &grant, "its client signed out")?;
        }
        Ok(Done {})
    }
}
