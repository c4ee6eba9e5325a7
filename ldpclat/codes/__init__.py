"""Codes over F_p: parity-check matrices, their constructions and their file formats."""
