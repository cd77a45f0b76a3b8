//! An operation as both doors see it: JSON arguments in, JSON text out, with schemas for each.

use anet_actors::Hub;
use anet_actors::model::{Caller, Error, Result, redact, truncated};
use anet_actors::ops::Operation;
use futures_util::future::LocalBoxFuture;
use schemars::generate::SchemaSettings;
use schemars::transform::RecursiveTransform;
use schemars::{JsonSchema, Schema, SchemaGenerator};
use serde::Serialize;
use serde::de::DeserializeOwned;
use serde_json::{Map, Value};

pub type Arguments = Map<String, Value>;

/// The arguments that a type takes, read off its schema.
pub struct Signature {
    pub description: String,
    pub properties: Map<String, Value>,
    pub required: Vec<String>,
    refuses_unknown: bool,
}

impl Signature {
    pub fn of<T: JsonSchema>() -> Self {
        let schema = SchemaSettings::draft2020_12()
            .with(|settings| settings.inline_subschemas = true)
            .with_transform(RecursiveTransform(simplify))
            .into_generator()
            .into_root_schema_for::<T>()
            .to_value();
        Self {
            description: schema["description"].as_str().unwrap_or_default().to_owned(),
            properties: schema["properties"].as_object().cloned().unwrap_or_default(),
            required: serde_json::from_value(schema["required"].clone()).unwrap_or_default(),
            refuses_unknown: schema["additionalProperties"] == false,
        }
    }

    /// Forgives what models and query strings commonly send: other types written as strings, and
    /// null or "" for "not given". Returns a warning about any arguments that it does not know.
    pub fn normalise(&self, arguments: &mut Arguments) -> Option<String> {
        let mut unknown = Vec::new();
        arguments.retain(|name, value| {
            let Some(schema) = self.properties.get(name) else {
                // Clients send `network_id` to every route, also where it means nothing.
                if name != "network_id" && !self.refuses_unknown {
                    unknown.push(self.describe_unknown(name));
                }
                return name != "network_id" && self.refuses_unknown;
            };
            let is_blank = value.is_null() || (value == "" && schema["minLength"] != 0);
            if let Value::String(text) = value
                && schema["type"] != "string"
                && let Ok(parsed) = serde_json::from_str(text)
            {
                *value = parsed;
            }
            !is_blank || self.required.contains(name)
        });
        unknown.truncate(20);
        (!unknown.is_empty())
            .then(|| format!("Ignored unknown argument(s): {}.", unknown.join(", ")))
    }

    fn describe_unknown(&self, name: &str) -> String {
        let name = redact(truncated(name, 100));
        let likeness = |known: &&String| strsim::jaro_winkler(known, &name);
        let closest = self.properties.keys().max_by(|a, b| likeness(a).total_cmp(&likeness(b)));
        match closest.filter(|known| likeness(known) >= 0.85) {
            Some(known) => format!("`{name}` (did you mean `{known}`?)"),
            None => format!("`{name}`"),
        }
    }
}

/// Models follow plain schemas best: an optional argument is just not required, and a description
/// is not broken where its doc comment was.
fn simplify(schema: &mut Schema) {
    for keyword in ["type", "enum"] {
        if let Some(Value::Array(options)) = schema.get_mut(keyword) {
            options.retain(|option| !option.is_null() && option != "null");
        }
    }
    if let Some(types) = schema.get_mut("type")
        && let Some([only]) = types.as_array().map(Vec::as_slice)
    {
        *types = only.clone();
    }
    if let Some(Value::String(text)) = schema.get_mut("description") {
        let paragraphs: Vec<_> = text.split("\n\n").map(|lines| lines.replace('\n', " ")).collect();
        *text = paragraphs.join("\n\n");
    }
}

/// Parses arguments; an error names the field at fault. Finding it costs nothing when they are right.
pub fn parse<T: DeserializeOwned + JsonSchema>(arguments: Arguments) -> Result<T> {
    let arguments = Value::Object(arguments);
    T::deserialize(&arguments).map_err(|error| {
        let required = Signature::of::<T>().required;
        if let Some(missing) = required.iter().find(|name| arguments.get(name).is_none()) {
            return Error::invalid(missing, "is required");
        }
        let problem = error.to_string();
        let field = failing_field::<T>(&arguments).or_else(|| {
            flattened_field(arguments, |rest| {
                T::deserialize(rest).is_err_and(|error| error.to_string() == problem)
            })
        });
        Error::invalid(field.as_deref().unwrap_or("arguments"), truncated(&problem, 300))
    })
}

fn failing_field<T: DeserializeOwned>(arguments: &Value) -> Option<String> {
    let error = serde_path_to_error::deserialize::<_, T>(arguments).err()?;
    error.path().iter().next().map(ToString::to_string)
}

/// The parser's path ends at a flattened struct; there, the field at fault is the one without
/// which the error changes.
fn flattened_field(mut rest: Value, fails_alike: impl Fn(&Value) -> bool) -> Option<String> {
    let names: Vec<String> = rest.as_object()?.keys().cloned().collect();
    names.into_iter().find(|name| {
        rest.as_object_mut().map(|rest| rest.shift_remove(name));
        !fails_alike(&rest)
    })
}

type Call = for<'a> fn(&'a Hub, &'a Caller, Arguments) -> LocalBoxFuture<'a, Result<String>>;

pub struct Endpoint {
    pub signature: Signature,
    pub output: fn(&mut SchemaGenerator) -> Schema,
    call: Call,
}

#[derive(Serialize, JsonSchema)]
struct Success<T> {
    ok: bool,
    #[serde(flatten)]
    output: T,
}

impl Endpoint {
    pub fn of<O: Operation>() -> Self {
        Self {
            signature: Signature::of::<O>(),
            output: Success::<O::Output>::json_schema,
            call: |hub, caller, arguments| {
                Box::pin(async move {
                    let output = parse::<O>(arguments)?.run(hub, caller).await?;
                    serde_json::to_string(&Success { ok: true, output }).map_err(Error::internal)
                })
            },
        }
    }

    /// Runs the operation, and puts it on record under `name` if it is forbidden.
    pub async fn call(
        &self,
        hub: &Hub,
        caller: &Caller,
        name: &str,
        mut arguments: Arguments,
    ) -> Result<String> {
        let warning = self.signature.normalise(&mut arguments);
        let network = arguments.get("network_id").cloned();
        match (self.call)(hub, caller, arguments).await {
            Ok(answer) => with_warning(answer, warning),
            Err(error) => {
                let network = network.and_then(|network| serde_json::from_value(network).ok());
                hub.note_denial(caller, name, network.as_ref(), &error).await;
                Err(match warning {
                    Some(warning) => error.with("warning", warning),
                    None => error,
                })
            }
        }
    }
}

fn with_warning(answer: String, warning: Option<String>) -> Result<String> {
    let Some(warning) = warning else { return Ok(answer) };
    let mut answer: Value = serde_json::from_str(&answer).map_err(Error::internal)?;
    answer["warning"] = match answer["warning"].as_str() {
        Some(first) => format!("{first} {warning}").into(),
        None => warning.into(),
    };
    Ok(answer.to_string())
}
