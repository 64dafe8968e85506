"""Why there is no roster, and why a wish is not granted."""
