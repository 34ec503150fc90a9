"""The pages and charts on how a plan was found and priced."""
