"""The paper, checked."""
