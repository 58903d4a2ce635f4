"""Text analysis, the engines, headings and full text."""
