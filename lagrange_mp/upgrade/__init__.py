"""Certificates of earlier releases, brought to the present format. Nothing here is trusted."""
