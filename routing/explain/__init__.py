"""Routes, their signs and the reasons for having none, in words."""
