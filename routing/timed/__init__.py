"""Bans that hold only at some times, and the legs that obey them."""
