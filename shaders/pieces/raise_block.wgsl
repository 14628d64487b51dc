// Raises the bit in `raised` of one of `count` elements, if it is needed or is the last, which is padding.
fn raise_block(element: u32, count: u32, needed: bool) {
    let bit = element / grain(count);
    if needed || element + 1u == count { atomicOr(&raised[bit / 32u], 1u << (bit % 32u)); }
}

