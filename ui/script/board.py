"""The script that Streamlit runs. Streamlit puts this folder on the import path, so nothing else is kept here."""

from ui.app import show_board

show_board()
