"""The linear program behind every restoration, and its solvers. Nothing here knows bar codes."""
