"""What every stage stands on: the job and its steps, its models, and the workers."""
