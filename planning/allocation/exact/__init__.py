"""The search that improves an allocation and proves its lower bound."""
