"""How each provider says no, for `MockModel.refusal` or a turn of its script."""

import json
import time

from mock_model import Refuse


def claude_subscription():
    """What `claude` keeps in ~/.claude/.credentials.json once a subscriber has signed in."""
    login = {
        "accessToken": "subscription-token",
        "refreshToken": "unused",
        "expiresAt": int(time.time() + 86400) * 1000,
        "scopes": ["user:inference"],
        "subscriptionType": "pro",
    }
    return json.dumps({"claudeAiOauth": login})


def claude_usage_limit(until):
    """Claude reads these headers only when it is signed in with a subscription."""
    headers = {
        "anthropic-ratelimit-unified-status": "rejected",
        "anthropic-ratelimit-unified-reset": str(until),
        "anthropic-ratelimit-unified-representative-claim": "five_hour",
    }
    return Refuse(429, "Rate limited", {"type": "rate_limit_error"}, headers)


def codex_usage_limit(until):
    error = {"type": "usage_limit_reached", "plan_type": "plus", "resets_at": until}
    return Refuse(429, "The usage limit has been reached", error)


OF_ANTHROPIC = {
    "rate_limit": Refuse(429, "Rate limit exceeded", {"type": "rate_limit_error"}),
    "long_rate_limit": Refuse(
        429, "Rate limit exceeded", {"type": "rate_limit_error"}, {"retry-after": "900"}
    ),
    "credit": Refuse(400, "Your credit balance is too low to access the Anthropic API."),
    "spend_limit": Refuse(
        400,
        "You have reached your specified API usage limits. "
        "You will regain access on 2030-01-01 at 00:00 UTC.",
    ),
    "payment": Refuse(402, "There is an issue with your billing", {"type": "billing_error"}),
    "overload": Refuse(529, "Overloaded", {"type": "overloaded_error"}),
    "overload_in_stream": Refuse(200, "Overloaded", {"type": "overloaded_error"}),
    "server_error": Refuse(500, "Internal server error", {"type": "api_error"}),
    "bad_key": Refuse(401, "invalid x-api-key", {"type": "authentication_error"}),
    "forbidden": Refuse(403, "Your API key may not use this", {"type": "permission_error"}),
    "unknown_model": Refuse(404, "model: nonesuch", {"type": "not_found_error"}),
    "task_too_long": Refuse(400, "prompt is too long: 300000 tokens > 200000 maximum"),
    "task_too_large": Refuse(
        413, "Request exceeds the maximum size", {"type": "request_too_large"}
    ),
    "task_filtered": Refuse(400, "Output blocked by content filtering policy"),
}

OF_OPENAI = {
    "rate_limit": Refuse(429, "Rate limit reached", {"code": "rate_limit_exceeded"}),
    "rate_limit_in_stream": Refuse(
        200, "Rate limit reached. Please try again in 1.5s.", {"code": "rate_limit_exceeded"}
    ),
    "quota": Refuse(
        429,
        "You exceeded your current quota",
        {"type": "insufficient_quota", "code": "insufficient_quota"},
    ),
    "quota_in_stream": Refuse(200, "You exceeded your quota", {"code": "insufficient_quota"}),
    "overload": Refuse(503, "Overloaded", {"code": "server_is_overloaded"}),
    "server_error": Refuse(500, "The server had an error", {"type": "server_error"}),
    "bad_gateway": Refuse(502, "Bad gateway"),
    "bad_key": Refuse(401, "Incorrect API key provided", {"code": "invalid_api_key"}),
    "forbidden": Refuse(403, "Country, region, or territory not supported"),
    "unknown_model": Refuse(404, "The model does not exist", {"code": "model_not_found"}),
    "task_too_long": Refuse(200, "Your input is too long", {"code": "context_length_exceeded"}),
    "task_filtered": Refuse(200, "Your prompt was flagged", {"code": "invalid_prompt"}),
    "task_filtered_otherwise": Refuse(200, "Flagged by policy", {"code": "content_filter"}),
    "task_invalid": Refuse(400, "Invalid value: 'usage limit, 429'"),
}
