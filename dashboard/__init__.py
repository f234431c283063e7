"""Streamlit pages and Plotly figures, on the same functions as the command line."""
