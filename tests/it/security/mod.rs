//! Who may do what, limits, the audit log and secrets.
