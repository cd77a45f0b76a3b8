//! What a provider says of someone: checking that it did, and whether that lets them in.

use anet_actors::model::{Code, Error, Result, truncated};
use anet_actors::ops::accounts::identities::Vouched;
use jsonwebtoken::errors::ErrorKind;
use jsonwebtoken::jwk::{Jwk, PublicKeyUse};
use jsonwebtoken::{AlgorithmFamily, DecodingKey, Validation};
use serde::Deserialize;
use serde_json::{Map, Value};

use crate::config::Sso;

const MOST_KEYS_TRIED: usize = 10;

/// Each key is read by itself, since one of an unknown kind must not spoil the rest.
#[derive(Deserialize)]
pub struct KeySet {
    keys: Vec<Value>,
}

pub struct Claims(Map<String, Value>);

fn wrong_token(problem: &str) -> Error {
    Code::SsoRefused.saying(format!("The provider's ID token {problem}."))
}

impl Claims {
    pub fn verify(
        token: &str,
        keys: &KeySet,
        issuer: &str,
        client_id: &str,
        nonce: &str,
    ) -> Result<Self> {
        let header =
            jsonwebtoken::decode_header(token).map_err(|_| wrong_token("is no signed JWT"))?;
        if AlgorithmFamily::Hmac.algorithms().contains(&header.alg) {
            return Err(wrong_token(
                "is signed with a shared secret; have it use RS256 or another public-key method",
            ));
        }
        let mut rules = Validation::new(header.alg);
        rules.set_required_spec_claims(&["exp", "iss", "aud", "sub"]);
        rules.set_issuer(&[issuer]);
        rules.set_audience(&[client_id]);
        rules.validate_nbf = true;
        let candidates = (keys.keys.iter().filter_map(|key| Jwk::deserialize(key).ok()))
            .filter(|key| key.common.public_key_use != Some(PublicKeyUse::Encryption))
            .filter(|key| header.kid.is_none() || key.common.key_id == header.kid)
            .filter_map(|key| DecodingKey::from_jwk(&key).ok());
        for key in candidates.take(MOST_KEYS_TRIED) {
            let error = match jsonwebtoken::decode(token, &key, &rules) {
                Ok(verified) => return Self(verified.claims).check(issuer, client_id, nonce),
                Err(error) => error,
            };
            return Err(wrong_token(match error.kind() {
                ErrorKind::ExpiredSignature => "has expired; check both machines' clocks",
                ErrorKind::ImmatureSignature => "is not valid yet; check both machines' clocks",
                ErrorKind::InvalidIssuer => "names another issuer",
                ErrorKind::InvalidAudience => "is meant for another client",
                ErrorKind::MissingRequiredClaim(_) => "lacks one of exp, iss, aud and sub",
                _ => continue,
            }));
        }
        Err(wrong_token("is not signed with any key that the provider publishes"))
    }

    fn text(&self, name: &str) -> Option<&str> {
        self.0.get(name)?.as_str()
    }

    fn check(self, issuer: &str, client_id: &str, nonce: &str) -> Result<Self> {
        let is_shared =
            self.0.get("aud").and_then(Value::as_array).is_some_and(|all| all.len() > 1);
        if self.text("nonce") != Some(nonce) {
            Err(wrong_token("has the wrong nonce, so it is not for this sign-in"))
        } else if self.text("iss") != Some(issuer)
            || self.text("azp").map_or(is_shared, |party| party != client_id)
        {
            Err(wrong_token("is meant for another client"))
        } else if self.text("sub").is_none_or(|subject| !(1..=255).contains(&subject.len())) {
            Err(wrong_token("has no usable subject"))
        } else {
            Ok(self)
        }
    }

    pub fn lacks_details(&self, settings: &Sso) -> bool {
        (self.text("email").is_none() && self.text("preferred_username").is_none())
            || (!settings.allowed_domains.is_empty()
                && (self.text("email").is_none() || !self.0.contains_key("email_verified")))
            || (!settings.allowed_groups.is_empty() && self.groups(settings).is_none())
    }

    pub fn add_details(&mut self, mut details: Map<String, Value>) -> Result<()> {
        if details.get("sub") != self.0.get("sub") {
            return Err(Code::SsoRefused
                .saying("The provider's user info is of someone else than its ID token."));
        }
        // An address and its flag count only together.
        match self.0.get("email") {
            None => drop(self.0.remove("email_verified")),
            Some(email) if details.get("email") != Some(email) => {
                drop(details.remove("email_verified"))
            }
            Some(_) => {}
        }
        details.append(&mut self.0);
        self.0 = details;
        Ok(())
    }

    /// Under a name, which may be a URL, or else a path such as `realm_access.roles`.
    fn groups(&self, settings: &Sso) -> Option<&[Value]> {
        let mut path = settings.groups_claim.split('.');
        let nested = self
            .0
            .get(path.next()?)
            .and_then(|first| path.try_fold(first, |value, name| value.get(name)));
        let groups = self.0.get(&settings.groups_claim).or(nested)?;
        Some(groups.as_array().map_or(std::slice::from_ref(groups), Vec::as_slice))
    }

    fn check_domain(&self, settings: &Sso) -> Result<(), String> {
        let email = self.text("email").ok_or("the provider gave no email address")?;
        let domain = email.rsplit_once('@').map_or("", |(_, domain)| domain);
        let is_that =
            |allowed: &String| allowed.trim().trim_start_matches('@').eq_ignore_ascii_case(domain);
        if !settings.allowed_domains.iter().any(is_that) {
            return Err(format!("{} is in no domain that this hub allows", truncated(email, 254)));
        }
        let is_verified =
            self.0.get("email_verified").is_some_and(|flag| *flag == true || flag == "true");
        if is_verified {
            Ok(())
        } else {
            Err("the provider does not say that the email address is verified".to_owned())
        }
    }

    fn check_groups(&self, settings: &Sso) -> Result<(), String> {
        let claim = &settings.groups_claim;
        let groups =
            self.groups(settings).ok_or_else(|| format!("the provider gave no `{claim}` claim"))?;
        let is_member = groups
            .iter()
            .any(|group| settings.allowed_groups.iter().any(|allowed| group == allowed));
        if is_member { Ok(()) } else { Err("it is in no group that this hub allows".to_owned()) }
    }

    pub fn admit(self, settings: &Sso) -> Result<Vouched> {
        let owned = |name| self.text(name).map(String::from);
        let subject = owned("sub").unwrap_or_default();
        let refuse = |why| {
            Code::SsoRefused.saying(format!("The account {subject:?} may not sign in here: {why}."))
        };
        if !settings.allowed_domains.is_empty() {
            self.check_domain(settings).map_err(refuse)?;
        }
        if !settings.allowed_groups.is_empty() {
            self.check_groups(settings).map_err(refuse)?;
        }
        Ok(Vouched {
            issuer: owned("iss").unwrap_or_default(),
            subject,
            username: owned("preferred_username"),
            display_name: owned("name"),
            email: owned("email"),
        })
    }
}
