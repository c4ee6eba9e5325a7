"""Full-diversity LDPC lattices over number fields, simulated on block-fading channels."""
