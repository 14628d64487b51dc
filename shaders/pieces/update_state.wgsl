// Adds the output of two `layers` to a vertex's state, and returns it. The state is the last of their inputs.
fn update_state(vertex: u32, inputs: ptr<function, array<vec4f, INPUTS>>) -> array<vec4f, STATE> {
    var updated = layers.change.bias;
    for (var k = 0u; k < STATE; k++) {
        (*inputs)[INPUTS - STATE + k] = state_at(vertex, k);
        updated[k] += (*inputs)[INPUTS - STATE + k];
    }
    for (var h = 0u; h < STATE; h++) {
        var hidden = layers.hidden.bias[h];
        for (var i = 0u; i < INPUTS; i++) {
            hidden += layers.hidden.weights[h][i] * (*inputs)[i];
        }
        for (var k = 0u; k < STATE; k++) {
            updated[k] += layers.change.weights[k][h] * rectified(hidden);
        }
    }
    for (var k = 0u; k < STATE; k++) {
        set_state(vertex, k, updated[k]);
    }
    return updated;
}

