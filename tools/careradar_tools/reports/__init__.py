"""Results for people and for other programs: text, plots, pages and exports."""
