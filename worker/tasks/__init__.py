"""One attempt at a task, from its lease to its outcome. Start reading at execution.py."""
