"""From study.yaml and clean tables to the instances that the study asks to solve."""
