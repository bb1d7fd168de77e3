"""A suite file, and the instances and jobs that it stands for."""
