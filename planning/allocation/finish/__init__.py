"""What follows the search: very small loads, equally cheap plans, and the unmet orders."""
