# From arXiv:1612.04039: Q(sqrt 10) with a [100, 50] code, with and without R.
field: sqrt(10)
code: {family: mackay, length: 100, checks: 50, column_weight: 3}
decoders: [mi-ml, mi-ml-no-r, coset]  # coset is not in the paper
schedule: flooding
snr_db: 0:5:40
stop: {precision: 0.05}
