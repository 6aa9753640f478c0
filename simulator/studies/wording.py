from simulator.studies import tables  # TEMP-ALIAS

heading = tables.metric_heading  # TEMP-ALIAS
method = tables.method_note  # TEMP-ALIAS
rows = tables.comparison_rows  # TEMP-ALIAS
