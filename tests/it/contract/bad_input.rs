//! Every argument of every tool and body gets values that its published schema rules out.

use super::*;

fn valid(schema: &Value) -> Value {
    match schema["type"].as_str() {
        _ if schema["enum"].is_array() => schema["enum"][0].clone(),
        Some("string") => "example".into(),
        Some("integer" | "number") => 1.into(),
        Some("boolean") => true.into(),
        _ => panic!("no example for {schema}"),
    }
}

fn invalid(schema: &Value) -> Vec<Value> {
    let mut values = vec![json!({ "an": "object" })];
    match schema["type"].as_str().unwrap() {
        "string" => values.extend([json!(7), json!(true), json!(["text"])]),
        "integer" => values.extend([json!("many"), json!(true), json!(1.5), json!(1e300)]),
        "number" => values.extend([json!("NaN"), json!(true), json!([1])]),
        "boolean" => values.extend([json!("perhaps"), json!(7)]),
        "array" => values.extend(invalid(&schema["items"]).into_iter().map(|item| json!([item]))),
        other => panic!("no bad values for the type {other}"),
    }
    if let Some(most) = schema["maxLength"].as_u64() {
        values.push("x".repeat(most as usize + 1).into());
        // Short texts are counted in UTF-16 units, of which an emoji is two.
        values.extend((most < 1_000_000).then(|| "🌍".repeat(most as usize / 2 + 1).into()));
    }
    if let Some(most) = schema["maxItems"].as_u64() {
        values.push(vec![valid(&schema["items"]); most as usize + 1].into());
    }
    // Where 0 is too little, it asks for the default.
    values.extend(schema["minimum"].as_f64().map(|least| json!(least.min(0.0) - 1.0)));
    values.extend(schema["maximum"].as_f64().map(|most| json!(most + 1.0)));
    if schema["enum"].is_array() || schema["examples"].is_array() {
        values.push("neither".into());
    }
    values
}

/// Arguments that are right but for one field, each with that field's name.
fn spoilt_arguments(schema: &Value) -> Vec<(&str, Value)> {
    let required: Vec<_> = list(&schema["required"]).iter().map(text).collect();
    let base: Value =
        required.iter().map(|name| (name, valid(&schema["properties"][name]))).collect();
    let mut cases = Vec::new();
    for (name, field) in schema["properties"].as_object().unwrap() {
        let mut values = invalid(field);
        if required.contains(name) {
            values.push(Value::Null);
            values.extend((field["minLength"] == 1).then(|| "".into()));
            let mut without = base.clone();
            without.as_object_mut().unwrap().remove(name);
            cases.push((name.as_str(), without));
        }
        cases.extend(values.into_iter().map(|value| {
            let mut arguments = base.clone();
            arguments[name] = value;
            (name.as_str(), arguments)
        }));
    }
    cases
}

/// The method, path and schema of every REST route that takes a body, in the admin's network.
fn bodies(hub: &TestHub) -> Vec<(Method, String, Value)> {
    let document = hub.anonymous().get("/openapi.json").json;
    let me = hub.admin().get("/api/auth/me").ok();
    let (network, mut bodies) = (text(&me["networks"][0]["network_id"]), Vec::new());
    for (path, methods) in document["paths"].as_object().unwrap() {
        for (method, operation) in methods.as_object().unwrap() {
            let schema = &operation["requestBody"]["content"]["application/json"]["schema"];
            // These have errors of their own, and `senders` an object, which their own tests try.
            let is_apart =
                path == "/mcp" || path.starts_with("/oauth/") || path.ends_with("{alias}");
            if schema.is_object() && !is_apart {
                let method = method.to_uppercase().parse().unwrap();
                let path = path.replace("{network_id}", &network).replace(['{', '}'], "");
                bodies.push((method, path, schema.clone()));
            }
        }
    }
    assert!(bodies.len() >= 20);
    bodies
}

/// A complaint, unless the answer is a refusal that names `field`.
fn unless_named(field: &str, status: u16, call: String, answer: &Answer) -> Option<String> {
    let said = format!("{} {}", answer.json["error"], answer.json["message"]);
    let is_named = match answer.json["details"]["field"].as_str() {
        Some(blamed) => blamed == field && said.contains(&format!("`{field}`")),
        None => said.contains(field),
    };
    let is_right = answer.status == status && answer.json["ok"] == false && is_named;
    (!is_right).then(|| format!("{field} in {call:.150}: {} {:.250}", answer.status, answer.body))
}

#[test]
fn every_tool_names_the_argument_that_is_missing_mistyped_or_too_long() {
    let Team { hub: _hub, user, .. } = Team::start();
    let tools = user.agent.rpc("tools/list", json!({})).json["result"]["tools"].take();
    let (mut complaints, mut tried) = (Vec::new(), 0);
    for tool in list(&tools) {
        let name = text(&tool["name"]);
        for (field, arguments) in spoilt_arguments(&tool["inputSchema"]) {
            let call = format!("{name} {arguments}");
            complaints.extend(unless_named(field, 200, call, &user.agent.tool(&name, arguments)));
            tried += 1;
        }
    }
    assert!(complaints.is_empty() && tried > 500, "of {tried}:\n{}", complaints.join("\n"));
    assert_eq!(user.login.get("/api/messages").ok()["messages"], json!([]));
}

#[test]
fn every_body_names_the_field_that_is_missing_mistyped_or_too_long() {
    let hub = TestHub::start();
    let (admin, mut complaints) = (hub.admin(), Vec::new());
    for (method, path, schema) in bodies(&hub) {
        for (field, body) in spoilt_arguments(&schema) {
            let answer = Answer::to(admin.request(method.clone(), &path).json(&body));
            complaints.extend(unless_named(field, 400, format!("{method} {path} {body}"), &answer));
        }
    }
    assert!(complaints.is_empty(), "{}", complaints.join("\n"));
}

#[test]
fn no_query_parameter_can_cause_a_server_error() {
    let hub = TestHub::start();
    let (admin, document) = (hub.admin(), hub.anonymous().get("/openapi.json").json);
    let long = "x".repeat(3000);
    for (path, methods) in document["paths"].as_object().unwrap() {
        let parameters = methods["get"]["parameters"].as_array().into_iter().flatten();
        for name in parameters.filter(|it| it["in"] == "query").map(|it| text(&it["name"])) {
            for value in
                ["%00%ff'", "-1", "1e999", "99999999999999999999", "9999-12-31", "[]", &long]
            {
                let url = format!("{}?{name}={value}", path.replace(['{', '}'], ""));
                // Only the head is read, since some of these are streams.
                let status = admin.request(Method::GET, &url).send().unwrap().status();
                assert!(!status.is_server_error(), "{url:.200}: {status}\n{}", hub.log());
            }
        }
    }
}

const MALFORMED: [&[u8]; 6] =
    [b"{", b"{'a':1}", b"{\"a\":1,}", b"{} {}", b"{\"a\":\"\xff\"}", b"{\"a\":1e999}"];

#[test]
fn malformed_json_is_a_400_on_every_route() {
    let hub = TestHub::start();
    let admin = hub.admin();
    for (method, path, _) in bodies(&hub) {
        let send =
            |body: &[u8]| Answer::to(admin.request(method.clone(), &path).body(body.to_vec()));
        for body in MALFORMED {
            assert_eq!(send(body).refused(400, "invalid_json")["error"], "invalid JSON");
        }
        for body in ["[]", "null", "7", "\"text\""] {
            send(body.as_bytes()).refused(400, "invalid_input");
        }
        send("[".repeat(10_000).as_bytes()).refused(400, "json_too_deep");
    }
    for body in MALFORMED.into_iter().chain([&b""[..]]) {
        let answer = post_text(&admin, "/mcp", body);
        assert_eq!(answer.status, 400);
        assert_includes(&answer.json, json!({ "id": null, "error": { "code": -32700 } }));
    }
}

#[test]
fn text_of_exactly_the_greatest_length_is_kept_whole() {
    let Team { hub: _hub, boss, .. } = Team::start();
    let (alias, task) = ("a".repeat(200), "🌍".repeat(5000));
    let id = boss.send_task(&alias, &task);
    assert_includes(&boss.task(&id), json!({ "to_name": alias, "content": task }));
}
