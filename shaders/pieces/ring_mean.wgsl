// The mean of `values` over a vertex's neighbours, or its own if it has none.
fn ring_mean(vertex: u32) -> vec4f {
    let own = values[vertex];
    var sum = vec4f();
    for (var link = rows[vertex / BUNDLE] + vertex % BUNDLE; link < rows[vertex / BUNDLE + 1u]; link += BUNDLE) {
        sum += values[ring[link]] - own;
    }
    return own + sum * shares[vertex];
}

