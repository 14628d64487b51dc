// For a shader of one workgroup that binds `sums`.

// The sum over all chunks. Only lane 0 gets it.
fn total(lane: u32) -> vec4f {
    var sum = vec4f();
    for (var chunk = lane; chunk < chunk_count(); chunk += SUM_GROUP) {
        sum += sums[chunk];
    }
    return group_sum(lane, sum);
}

