"""Talking MQTT: the connection, the inbox, the outbox and the embedded broker."""
