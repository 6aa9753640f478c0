"""File formats, whatever they hold: text, CSV, workbooks, YAML and JSON."""
