# From arXiv:1612.04039: the cubic field with a [334, 167] code.
field: x^3 - x^2 - 3x + 1
code: {family: mackay, length: 334, checks: 167, column_weight: 3}
decoders: [mi-ml, coset]  # coset is not in the paper
schedule: flooding
snr_db: 0:5:40
stop: {precision: 0.05}
