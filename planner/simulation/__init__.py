"""Seeded sampling and event simulation. Shares no arithmetic with `system`, so each checks the other."""
