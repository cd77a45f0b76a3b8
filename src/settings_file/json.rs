//! JSON, in which comments and trailing commas are kept.

use anyhow::{Context, Result, ensure};
use jsonc_parser::ParseOptions;
use jsonc_parser::cst::{CstInputValue, CstObject, CstRootNode};
use serde_json::{Value, json};

use super::{Entry, Format};

pub struct Json;

impl Format for Json {
    fn parse(&self, text: &str) -> Result<Value> {
        let settings = document(text)?.to_serde_value().unwrap_or(json!({}));
        ensure!(settings.is_object(), "it is not a JSON object");
        Ok(settings)
    }

    fn add(&self, text: &str, entry: &Entry) -> Result<String> {
        let document = document(text)?;
        let mut table = document.object_value_or_set();
        for name in &entry.tables {
            let inner = table.object_value_or_create(name);
            table = inner.with_context(|| format!("`{name}` is not an object"))?;
        }
        let (key, value) = (&entry.key, input(&entry.value));
        if entry.is_item {
            let list = table.array_value_or_create(key);
            list.with_context(|| format!("`{key}` is not a list"))?.append(value);
        } else if let Some(null) = table.get(key) {
            null.set_value(value);
        } else {
            table.append(key, value);
        }
        Ok(document.to_string())
    }

    fn remove(&self, text: &str, entry: &Entry) -> Result<String> {
        let document = document(text)?;
        remove_below(&document.object_value_or_set(), &entry.tables, entry);
        Ok(document.to_string())
    }
}

fn remove_below(table: &CstObject, tables: &[String], entry: &Entry) -> Option<()> {
    let is_blank = |text: String| text.chars().all(|it| it.is_whitespace() || "{}[]".contains(it));
    let (key, is_spent) = match tables {
        [name, deeper @ ..] => {
            let inner = table.object_value(name)?;
            remove_below(&inner, deeper, entry);
            (name, is_blank(inner.to_string()))
        }
        [] if entry.is_item => {
            let list = table.array_value(&entry.key)?;
            let mut items = list.elements().into_iter();
            items.rfind(|item| item.to_serde_value().as_ref() == Some(&entry.value))?.remove();
            (&entry.key, is_blank(list.to_string()))
        }
        [] => (&entry.key, true),
    };
    table.get(key).filter(|_| is_spent)?.remove();
    Some(())
}

fn document(text: &str) -> Result<CstRootNode> {
    let options = ParseOptions {
        allow_comments: true,
        allow_trailing_commas: true,
        allow_loose_object_property_names: false,
        allow_missing_commas: false,
        allow_single_quoted_strings: false,
        allow_hexadecimal_numbers: false,
        allow_unary_plus_numbers: false,
        allow_bare_decimal_point_numbers: false,
        allow_non_finite_numbers: false,
        allow_extended_string_escapes: false,
    };
    CstRootNode::parse(text, &options).map_err(|error| anyhow::anyhow!("it is not JSON: {error}"))
}

fn input(value: &Value) -> CstInputValue {
    match value {
        Value::Null => CstInputValue::Null,
        Value::Bool(flag) => CstInputValue::Bool(*flag),
        Value::Number(number) => CstInputValue::Number(number.to_string()),
        Value::String(text) => CstInputValue::String(text.clone()),
        Value::Array(items) => CstInputValue::Array(items.iter().map(input).collect()),
        Value::Object(fields) => CstInputValue::Object(
            fields.iter().map(|(name, field)| (name.clone(), input(field))).collect(),
        ),
    }
}
