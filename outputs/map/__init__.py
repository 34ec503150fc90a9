"""map.html, the dispatcher's page."""
