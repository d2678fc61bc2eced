"""Jobs, their tasks and their Redis store: the only code that knows key names.

`store.JobStore` is the API's side and `queue.TaskQueue` the workers'. Every change of state is
one operation of the script in `lua/`, so it happens wholly or not at all.
"""
