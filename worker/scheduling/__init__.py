"""Which task starts when, and where. Start reading at node.py."""
