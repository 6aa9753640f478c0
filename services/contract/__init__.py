"""What goes over the wire: events, topics, payloads and the AsyncAPI document."""
