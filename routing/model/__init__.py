"""A truck as road signs see it, and a route."""
