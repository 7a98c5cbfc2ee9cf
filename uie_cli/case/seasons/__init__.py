"""Finished inputs with their seasons split into outage states or typical days."""
