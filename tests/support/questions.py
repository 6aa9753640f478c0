"""Asking a running service for a preview or for remedies, and waiting for its reply."""

from services.contract.previews import Preview, Remedies


def ask_for_preview(client, events):
    return client.ask(
        "previews", {"data": {"events": [{"type": type, "data": data} for type, data in events]}}, Preview
    )


def ask_for_remedies(client, order):
    return client.ask("remedies", {"data": {"order": order}}, Remedies)
