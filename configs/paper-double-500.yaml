# From arXiv:1612.04039: Q(sqrt 10) with a [500, 250] code.
field: sqrt(10)
code: {family: mackay, length: 500, checks: 250, column_weight: 3}
decoders: [mi-ml, coset]  # coset is not in the paper
schedule: flooding
snr_db: 0:5:40
stop: {precision: 0.05}
