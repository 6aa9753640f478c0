"""The script that Streamlit runs. Streamlit puts this folder on the import path, so nothing else is kept here."""

import gc

from ui.app import show_board

if not gc.get_freeze_count():
    gc.freeze()  # or every few plans, a collection would go through all imported modules, for a tenth of a second
show_board()
