"""What only the book needs: claims, scenarios, plots, and running notebooks."""
