// Calls the functions of a scene's `Material` nodes, in the order of those nodes. It is `linked::hooks`.

import ronder::common::surface::Surface;
import ronder::geometry::hooks::Point;

// Whether each node acts on what is being drawn.
override has_hook_0 = false;
override has_hook_1 = false;
override has_hook_2 = false;
override has_hook_3 = false;
override has_hook_4 = false;
override has_hook_5 = false;
override is_displaced = false;
override is_cut_by_hook = false;

// Each function gets the point where those before it have moved it to.
fn displacement(at_rest: Point) -> vec3f {
    var offset = vec3f(0.0);
    @if(linked::hook_0::displace) if has_hook_0 {
        offset += linked::hook_0::displace(moved(at_rest, offset));
    }
    @if(linked::hook_1::displace) if has_hook_1 {
        offset += linked::hook_1::displace(moved(at_rest, offset));
    }
    @if(linked::hook_2::displace) if has_hook_2 {
        offset += linked::hook_2::displace(moved(at_rest, offset));
    }
    @if(linked::hook_3::displace) if has_hook_3 {
        offset += linked::hook_3::displace(moved(at_rest, offset));
    }
    @if(linked::hook_4::displace) if has_hook_4 {
        offset += linked::hook_4::displace(moved(at_rest, offset));
    }
    @if(linked::hook_5::displace) if has_hook_5 {
        offset += linked::hook_5::displace(moved(at_rest, offset));
    }
    return offset;
}

// The same with the `frame` and the `params` of the frame before.
fn earlier_displacement(at_rest: Point) -> vec3f {
    var offset = vec3f(0.0);
    @if(linked::earlier_0::displace) if has_hook_0 {
        offset += linked::earlier_0::displace(moved(at_rest, offset));
    }
    @if(linked::earlier_1::displace) if has_hook_1 {
        offset += linked::earlier_1::displace(moved(at_rest, offset));
    }
    @if(linked::earlier_2::displace) if has_hook_2 {
        offset += linked::earlier_2::displace(moved(at_rest, offset));
    }
    @if(linked::earlier_3::displace) if has_hook_3 {
        offset += linked::earlier_3::displace(moved(at_rest, offset));
    }
    @if(linked::earlier_4::displace) if has_hook_4 {
        offset += linked::earlier_4::displace(moved(at_rest, offset));
    }
    @if(linked::earlier_5::displace) if has_hook_5 {
        offset += linked::earlier_5::displace(moved(at_rest, offset));
    }
    return offset;
}

fn moved(point: Point, offset: vec3f) -> Point {
    var result = point;
    result.position += offset;
    return result;
}

fn with_materials(given: Surface, point: Point) -> Surface {
    var surface = given;
    @if(linked::hook_0::material) if has_hook_0 {
        surface = linked::hook_0::material(surface, point);
    }
    @if(linked::hook_1::material) if has_hook_1 {
        surface = linked::hook_1::material(surface, point);
    }
    @if(linked::hook_2::material) if has_hook_2 {
        surface = linked::hook_2::material(surface, point);
    }
    @if(linked::hook_3::material) if has_hook_3 {
        surface = linked::hook_3::material(surface, point);
    }
    @if(linked::hook_4::material) if has_hook_4 {
        surface = linked::hook_4::material(surface, point);
    }
    @if(linked::hook_5::material) if has_hook_5 {
        surface = linked::hook_5::material(surface, point);
    }
    return surface;
}
