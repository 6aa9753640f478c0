"""The Streamlit board. It knows the service only through MQTT.

Its interface is the `antfloor board` command. The modules here are internal.
"""
