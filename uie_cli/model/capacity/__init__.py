"""What is built, where and when: one formulation for technologies, stores and links."""
