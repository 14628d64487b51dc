// Adds the output of two `layers` to a vertex's state. The shader says how its other `Inputs` reach the hidden one.
fn update_state(vertex: u32, inputs: Inputs) {
    let before = state_of(vertex);
    var low = Sixteen();
    var high = Sixteen();
    for (var h = 0u; h < STATE; h++) {
        let of_state = state_product(layers.hidden.weights[h].state, before);
        let hidden = rectified(layers.hidden.bias[h] + input_product(layers.hidden.weights[h].inputs, inputs) + of_state);
        low += changes(0u, h, hidden);
        high += changes(4u, h, hidden);
    }
    set_changed(vertex, 0u, before[0] + low);
    set_changed(vertex, 4u, before[1] + high);
}

// What the `h`th four of the hidden channels add to sixteen of the state's.
fn changes(four: u32, h: u32, hidden: vec4f) -> Sixteen {
    return Sixteen(
        layers.change.weights[four][h / 4u][h % 4u] * hidden,
        layers.change.weights[four + 1u][h / 4u][h % 4u] * hidden,
        layers.change.weights[four + 2u][h / 4u][h % 4u] * hidden,
        layers.change.weights[four + 3u][h / 4u][h % 4u] * hidden,
    );
}

fn set_changed(vertex: u32, four: u32, values: Sixteen) {
    set_state(vertex, four, values[0] + layers.change.bias[four]);
    set_state(vertex, four + 1u, values[1] + layers.change.bias[four + 1u]);
    set_state(vertex, four + 2u, values[2] + layers.change.bias[four + 2u]);
    set_state(vertex, four + 3u, values[3] + layers.change.bias[four + 3u]);
}

