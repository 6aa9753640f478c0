"""Which sheet and which row hold the headers, and which column holds each field."""
