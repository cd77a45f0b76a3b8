//! The wire contract: shapes, MCP revisions, existing clients, bad input.
