// A hidden surface, brighter towards its rim.

import ronder::common::view::direction_to_eye;
import ronder::geometry::vertex::Fragment;

@fragment
fn xray(fragment: Fragment) -> @location(0) vec4f {
    let rim = 1.0 - abs(dot(normalize(fragment.normal), direction_to_eye(fragment.position)));
    return vec4f(0.0, 0.3 + 0.7 * rim, 1.0, 1.0);
}
