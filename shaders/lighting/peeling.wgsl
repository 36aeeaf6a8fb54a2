// Depth peeling: leaves out the layers that are nearer the eye than the one at hand. It is `linked::peeling`.

// The depth of the layer in front.
var peeled: texture_2d<f32>;

fn discard_if_peeled(pixel: vec4f) {
    // OpenGL rounds reversed depth to 24 bits.
    if pixel.z >= textureLoad(peeled, vec2i(pixel.xy), 0).r - 1.2e-7 {
        discard;
    }
}
