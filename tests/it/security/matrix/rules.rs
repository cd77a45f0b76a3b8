//! The access rules of docs/security.md, written down apart from the code that enforces them.

/// A user, by their standing in the network under test.
#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub enum Person {
    Outsider,
    /// Has no role in the network.
    SystemAdmin,
    Viewer,
    Member,
    Admin,
    Owner,
}

#[derive(Debug, Clone, Copy, PartialEq, Eq, Hash)]
pub enum Kind {
    Login,
    Api,
    Readonly,
    /// The `ntok_` that registration gives: the owner's is for the network under test.
    Network,
    /// These three are bound to the network under test, if the person belongs to it.
    Bound,
    BoundReadonly,
    Node,
    /// A member's node token for some other network.
    NodeElsewhere,
}

#[derive(Debug, Clone, Copy, PartialEq, Eq, Hash)]
pub enum Who {
    Nobody,
    Unknown,
    Revoked,
    Global,
    User(Person, Kind),
}

#[derive(Clone, Copy, PartialEq)]
pub enum Rule {
    Public,
    /// It takes no token, and this is what a request without its own secrets gets.
    Step(u16),
    /// As `OwnAccount`, and then it gets this.
    OwnStep(u16),
    AnyToken,
    /// Any token that has a user.
    AnyUser,
    /// An unbound token that is not read-only.
    OwnAccount,
    /// As `OwnAccount`, with this role or a higher one.
    AtLeast(Person),
    /// As `AtLeast(Owner)`, but to an outsider the network does not exist.
    Own,
    Leave,
    HubAdmin,
    HubReader,
    /// Whoever may read must be shown the network's id or some of its text.
    Read,
    /// As `Read`, for an answer that need not name the network.
    Watch,
    ReadById,
    ReadNetwork,
    Write,
    WriteById,
    /// As `Write`, but to whoever may not read the network the agent does not exist.
    Ask,
}

#[derive(Debug, Clone, Copy, PartialEq)]
pub enum Outcome {
    Done,
    /// It succeeds, but in the token's own network.
    Elsewhere,
    Refused(u16),
}

use {Kind::*, Outcome::*, Person::*};

impl Who {
    pub fn all() -> Vec<Self> {
        let mut all = vec![Self::Nobody, Self::Unknown, Self::Revoked, Self::Global];
        for person in [Outsider, SystemAdmin, Viewer, Member, Admin, Owner] {
            let kinds = [Login, Api, Readonly, Network, Bound, BoundReadonly, Node];
            let kinds = kinds.into_iter().chain((person >= Viewer).then_some(NodeElsewhere));
            all.extend(kinds.map(|kind| Self::User(person, kind)));
        }
        all
    }

    fn is_bound_elsewhere(self) -> bool {
        match self {
            Self::User(person, Network) => person != Owner,
            Self::User(person, Bound | BoundReadonly | Node) => person < Viewer,
            Self::User(_, kind) => kind == NodeElsewhere,
            _ => false,
        }
    }

    pub fn reads_the_network(self) -> bool {
        match self {
            Self::User(person, _) => person != Outsider && !self.is_bound_elsewhere(),
            who => who == Self::Global,
        }
    }
}

impl Rule {
    pub fn outcome(self, who: Who, is_tool: bool) -> Outcome {
        use Rule::*;
        let (person, kind) = match (self, who) {
            (Public, _) => return Done,
            (Step(status), _) => return Refused(status),
            (_, Who::User(person, kind)) => (person, kind),
            (AnyUser | OwnAccount | OwnStep(_) | AtLeast(_) | Own | Leave, _) => {
                return Refused(401);
            }
            (_, Who::Global) => return Done,
            _ => return Refused(401),
        };
        let only_if = |allowed| if allowed { Done } else { Refused(403) };
        let manages = matches!(kind, Login | Api);
        match self {
            Public | AnyToken | AnyUser => Done,
            OwnAccount => only_if(manages),
            Step(status) => Refused(status),
            OwnStep(status) => Refused(if manages { status } else { 403 }),
            AtLeast(least) => only_if(manages && person >= least),
            Own if manages && person == Outsider => Refused(404),
            Own => only_if(manages && person == Owner),
            Leave if manages && person == Owner => Refused(400),
            Leave => only_if(manages && person >= Viewer),
            HubAdmin => only_if(manages && person == SystemAdmin),
            HubReader => only_if((manages || kind == Readonly) && person == SystemAdmin),
            ReadNetwork | Ask if !who.reads_the_network() => Refused(404),
            Write | WriteById | Ask if matches!(kind, Readonly | BoundReadonly) => Refused(403),
            Write | WriteById if manages && is_tool => Refused(403),
            Read | Watch | Write if who.is_bound_elsewhere() => Elsewhere,
            ReadById | WriteById if who.is_bound_elsewhere() => Refused(404),
            Read | Watch | ReadById | ReadNetwork => only_if(person != Outsider),
            Write | WriteById | Ask => only_if(person >= Member || person == SystemAdmin),
        }
    }
}
