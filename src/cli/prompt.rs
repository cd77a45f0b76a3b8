//! Asks for what the flags left out: at a terminal by prompt, otherwise a line of standard input.

use std::io::{self, IsTerminal, Write};

use anyhow::{Context, Result};

use super::exit::Exit;
use crate::terminal;

pub fn text(given: Option<String>, label: &str, flag: &str) -> Result<String> {
    given.map_or_else(|| read_line(label, flag), Ok)
}

pub fn password(given: Option<String>, label: &str, flag: &str) -> Result<String> {
    match given {
        Some(password) => Ok(password),
        None if io::stdin().is_terminal() => {
            rpassword::prompt_password(format!("{label}: ")).context("cannot read the password")
        }
        None => read_line(label, flag),
    }
}

/// A typed password is asked for twice, since a slip would go unseen.
pub fn new_password(given: Option<String>, label: &str, flag: &str) -> Result<String> {
    let typed = given.is_none() && io::stdin().is_terminal();
    let chosen = password(given, label, flag)?;
    if typed && chosen != password(None, "Repeat it", flag)? {
        return Err(Exit::Usage.because("the two passwords differ"));
    }
    Ok(chosen)
}

pub fn confirm(forced: bool, action: &str) -> Result<()> {
    if forced {
        return Ok(());
    }
    if !io::stdin().is_terminal() {
        return Err(Exit::Usage.because(format!("this would {action}; add --force to go ahead")));
    }
    let answer = read_line(&format!("This will {action}. Go ahead? [y/N]"), "--force")?;
    anyhow::ensure!(matches!(answer.trim(), "y" | "Y" | "yes"), "nothing was changed");
    Ok(())
}

fn read_line(label: &str, flag: &str) -> Result<String> {
    if io::stdin().is_terminal() {
        write!(io::stderr(), "{}: ", terminal::one_line(label))?;
    }
    let mut line = String::new();
    if io::stdin().read_line(&mut line).context("cannot read standard input")? == 0 {
        return Err(Exit::Usage.because(format!("give {flag}, or a line on standard input")));
    }
    Ok(line.trim_start_matches('\u{feff}').trim_end_matches(['\r', '\n']).to_owned())
}
