"""A task signs in as the plain program would."""

import json

import pytest
from mock_model import Call, Say
from programs import CLAUDE, CODEX, tool_results
from refusals import claude_subscription


@pytest.mark.parametrize(
    ("variables", "expected"),
    [
        ({"OPENAI_API_KEY": "exported"}, "login"),
        ({"OPENAI_API_KEY": ""}, "login"),
        ({"CODEX_API_KEY": ""}, "login"),
        ({"CODEX_API_KEY": "for-codex"}, "for-codex"),
    ],
)
def test_codex_uses_the_credential_of_plain_codex(machine, model, variables, expected):
    machine.env |= variables
    machine.write(".codex/auth.json", json.dumps({"OPENAI_API_KEY": "login"}))
    provider = f'name = "mock", base_url = "{model.url}/v1", requires_openai_auth = true'
    machine.write(
        ".codex/config.toml",
        f'model_provider = "mock"\nmodel_providers.mock = {{ {provider} }}\n'
        "analytics.enabled = false\nfeatures = { apps = false, plugins = false }",
    )
    machine.run("codex", "exec", "--skip-git-repo-check", "--model=scripted", "go")
    machine.start_node("coder", *CODEX.node_flags)
    machine.ask("coder")
    assert [headers["Authorization"] for headers in model.headers] == [f"Bearer {expected}"] * 2


def test_a_key_is_not_billed_in_place_of_a_login_in_the_keyring(machine, model):
    machine.write(".codex/config.toml", 'cli_auth_credentials_store = "keyring"')
    machine.anet("node", "create", "coder", *CODEX.node_flags)
    assert "set CODEX_API_KEY" in machine.anet("node", "start", "coder", "-d", code=1).stderr
    assert model.requests == []


@pytest.mark.parametrize(
    ("file", "content"),
    [
        (".claude.json", {"primaryApiKey": "saved-key"}),
        (".claude/settings.json", {"env": {"ANTHROPIC_API_KEY": "saved-key"}}),
        (".claude/settings.json", {"apiKeyHelper": "cat ~/vault"}),
    ],
    ids=["primaryApiKey", "env", "apiKeyHelper"],
)
def test_claude_uses_a_key_from_its_own_files(machine, model, containment, file, content):
    del machine.env["ANTHROPIC_API_KEY"]
    machine.write("vault", "saved-key\n")
    machine.write(file, json.dumps(content))
    machine.start_node("reader", containment)
    assert machine.ask("reader")["result"] == "done"
    assert model.headers[0]["x-api-key"] == "saved-key"


def test_those_files_are_found_in_the_folder_that_claude_is_told_of(machine, model):
    machine.env |= {"ANTHROPIC_API_KEY": "", "CLAUDE_CONFIG_DIR": str(machine.home / "other")}
    machine.write(".claude/.credentials.json", claude_subscription())
    machine.write("other/.claude.json", json.dumps({"primaryApiKey": "saved-key"}))
    machine.start_node("reader", "--sandbox")
    machine.ask("reader")
    assert model.headers[0]["x-api-key"] == "saved-key"


def test_a_helper_that_fails_and_settings_that_cannot_be_read_are_named(machine, model):
    del machine.env["ANTHROPIC_API_KEY"]
    machine.write(".claude/settings.json", "{")
    machine.anet("node", "create", "reader")
    machine.started.append("reader")
    assert "settings.json is not JSON" in machine.anet("node", "start", "reader", "-d").stderr
    machine.write(".claude/settings.json", json.dumps({"apiKeyHelper": "echo locked >&2; false"}))
    machine.send_until_logged("reader", "settings.json failed: locked")
    assert model.requests == []


def test_verbose_in_the_state_of_claude_changes_nothing(machine, model):
    machine.write(".claude.json", json.dumps({"verbose": True}))
    machine.start_node("reader", "--no-sandbox")
    assert machine.ask("reader")["result"] == "done"


@pytest.fixture
def bedrock(machine, model):
    del machine.env["ANTHROPIC_API_KEY"], machine.env["ANTHROPIC_BASE_URL"]
    machine.env |= {
        "CLAUDE_CODE_USE_BEDROCK": "1",
        "ANTHROPIC_BEDROCK_BASE_URL": model.url,
        "AWS_REGION": "eu-west-1",
        "AWS_EC2_METADATA_DISABLED": "true",
    }


@pytest.mark.usefixtures("bedrock")
@pytest.mark.parametrize("source", ["variables", "home", "named file", "helper"])
def test_bedrock(machine, model, source):
    profile = "[work]\naws_access_key_id = KEYID\naws_secret_access_key = secret\n"
    if source == "variables":
        machine.env |= {"AWS_ACCESS_KEY_ID": "KEYID", "AWS_SECRET_ACCESS_KEY": "secret"}
    elif source == "home":
        machine.write(".aws/credentials", profile)
        machine.env["AWS_PROFILE"] = "work"
    elif source == "named file":
        machine.write("project/keys", profile)
        machine.env |= {"AWS_PROFILE": "work", "AWS_SHARED_CREDENTIALS_FILE": "keys"}
    else:
        keys = {"AccessKeyId": "KEYID", "SecretAccessKey": "secret", "SessionToken": "session"}
        machine.write("vault", json.dumps({"Credentials": keys}))
        machine.write(".claude/settings.json", json.dumps({"awsCredentialExport": "cat ~/vault"}))
    machine.start_node("reader", "--sandbox")
    assert machine.ask("reader")["result"] == "done"
    assert "Credential=KEYID/" in model.headers[-1]["Authorization"]
    assert "/eu-west-1/" in model.headers[-1]["Authorization"]


@pytest.mark.parametrize(
    "file", ["key.json", ".config/gcloud/application_default_credentials.json"]
)
def test_vertex(machine, model, file):
    del machine.env["ANTHROPIC_API_KEY"], machine.env["ANTHROPIC_BASE_URL"]
    path = machine.write(file, json.dumps({"type": "authorized_user", "client_id": "GOOGLE-LOGIN"}))
    # Claude exchanges such a file only with Google, so this shows no more than that it is there.
    show = "cat ${GOOGLE_APPLICATION_CREDENTIALS:-~/.config/gcloud/*.json}"
    model.script = [lambda it: Say("done") if tool_results(it) else Call("Bash", {"command": show})]
    machine.env |= {
        "CLAUDE_CODE_USE_VERTEX": "1",
        "ANTHROPIC_VERTEX_BASE_URL": f"{model.url}/v1",
        "ANTHROPIC_VERTEX_PROJECT_ID": "project",
        "CLOUD_ML_REGION": "europe-west1",
        "CLAUDE_CODE_SKIP_VERTEX_AUTH": "1",
    }
    if file == "key.json":
        machine.env["GOOGLE_APPLICATION_CREDENTIALS"] = str(path)
    machine.start_node("handy", "--sandbox", "--tools", "Bash")
    assert machine.ask("handy")["result"] == "done"
    assert "GOOGLE-LOGIN" in model.received()
    assert "/locations/europe-west1/" in model.paths[-1]


def test_foundry_set_up_in_the_settings(machine, model):
    del machine.env["ANTHROPIC_API_KEY"], machine.env["ANTHROPIC_BASE_URL"]
    variables = {
        "CLAUDE_CODE_USE_FOUNDRY": 1,
        "ANTHROPIC_FOUNDRY_BASE_URL": model.url,
        "ANTHROPIC_FOUNDRY_API_KEY": "foundry-key",
        "AZURE_TENANT_ID": "TENANT",
        "UNRELATED": "UNRELATED-SECRET",
    }
    machine.write(".claude/settings.json", json.dumps({"env": variables}))
    model.script = [Call("Bash", {"command": "env"}), Say("done")]
    machine.start_node("handy", "--sandbox", "--tools", "Bash")
    machine.ask("handy")
    assert model.headers[-1]["x-api-key"] == "foundry-key"
    assert "AZURE_TENANT_ID=TENANT" in model.received()
    assert "UNRELATED-SECRET" not in model.received()


def test_the_credentials_of_a_cloud_that_is_not_in_use_stay_out(machine, model):
    key_file = machine.write("key.json", "CLOUD-SECRET")
    machine.write(".aws/credentials", "CLOUD-SECRET")
    machine.env |= dict.fromkeys(["AWS_SECRET_ACCESS_KEY", "AZURE_CLIENT_SECRET"], "CLOUD-SECRET")
    machine.env |= {"CLAUDE_CODE_USE_BEDROCK": "0", "GOOGLE_APPLICATION_CREDENTIALS": str(key_file)}
    model.script = [Call("Bash", {"command": f"env; cat ~/.aws/* {key_file}"}), Say("done")]
    machine.start_node("handy", "--sandbox", "--tools", "Bash")
    machine.ask("handy")
    assert "ANET_TASK_ID" in CLAUDE.results(model.requests[-1])[0]
    assert "CLOUD-SECRET" not in model.received()
