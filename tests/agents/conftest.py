import socket

import pytest
from machine import Machine
from mock_model import MockModel


@pytest.fixture
def offline():
    interfaces = [name for _, name in socket.if_nameindex()]
    assert interfaces == ["lo"], "the agent programs must not reach a network; use tests/agents/run"


@pytest.fixture
def machine(tmp_path, offline):
    with Machine(tmp_path / "home") as machine:
        yield machine


@pytest.fixture
def model(machine):
    model = MockModel()
    machine.env |= {
        "ANTHROPIC_BASE_URL": model.url,
        "ANTHROPIC_API_KEY": "anthropic-test-key",
        "OPENAI_BASE_URL": f"{model.url}/v1",
        "OPENAI_API_KEY": "openai-test-key",
    }
    yield model
    model.shutdown()


@pytest.fixture(params=["--sandbox", "--no-sandbox"])
def containment(request):
    return request.param
