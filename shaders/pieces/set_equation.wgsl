// For a shader that binds `equations`.

fn set_equation(face: u32, column: u32, value: vec3f) {
    equations[cell(face, column, EQUATION)] = value.x;
    equations[cell(face, column + 1u, EQUATION)] = value.y;
    equations[cell(face, column + 2u, EQUATION)] = value.z;
}

