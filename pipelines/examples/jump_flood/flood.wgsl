// One round: a pixel takes the nearest of the sites that nine pixels, a jump apart, know of.

struct Params { jump: i32 }

var<uniform> params: Params;
var known: texture_2d<u32>;

@fragment
fn flood(@builtin(position) pixel: vec4f) -> @location(0) vec4u {
    let own = vec2i(pixel.xy);
    let last = vec2i(textureDimensions(known)) - 1;
    var nearest = vec4u(0u);
    var least = 0x7fffffff;
    for (var index = 0; index < 9; index++) {
        let neighbour = own + params.jump * (vec2i(index % 3, index / 3) - 1);
        let site = textureLoad(known, clamp(neighbour, vec2i(0), last), 0);
        let offset = vec2i(site.xy) - own;
        if site.z != 0u && dot(offset, offset) < least {
            nearest = site;
            least = dot(offset, offset);
        }
    }
    return nearest;
}
