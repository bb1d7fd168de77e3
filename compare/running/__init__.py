"""From a task to a scored run: in this process, in a worker process under a deadline, or on many workers."""
