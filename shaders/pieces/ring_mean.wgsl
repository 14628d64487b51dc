// The mean of `values` over a vertex's neighbours, or its own if it has none.
fn ring_mean(vertex: u32) -> vec4f {
    let own = values[vertex];
    var sum = vec4f();
    for (var link = rows[vertex / BLOCK] + vertex % BLOCK; link < rows[vertex / BLOCK + 1u]; link += BLOCK) {
        sum += values[ring[link]] - own;
    }
    return own + sum * shares[vertex];
}

