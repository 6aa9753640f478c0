"""The rescheduler: events, the floor's state, replanning, the journal and MQTT.

Its interface is the `antfloor serve` command and the topics. The modules here are internal.
"""
