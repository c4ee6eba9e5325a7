"""Construction A: encoding, membership, decoding and the matrices."""
