//! Drives the viewer's real window. It needs `Xvfb` and `xdotool`, so it runs only on request:
//! `cargo test --test window`.
#![allow(clippy::unwrap_used)]

mod desktop;

use std::path::Path;
use std::process::Command;
use std::time::Duration;

use desktop::Desktop;

const PIPELINE: &str = r#"// Stays.
Pipeline(
    version: 1,
    params: { "bright": Bool(default: false) /* stays too */ },
    nodes: {
        "first": Fullscreen(shader: "first.wgsl"),
        "second": Fullscreen(shader: "fill.wgsl", params: {"color": (0, 1, 0), "white": "$bright"}, over: "first"),
    },
    outputs: { "color": "second" },
)"#;
const FILL: &str = "struct Params { color: vec3f, white: f32 } var<uniform> params: Params;
    @fragment fn main() -> @location(0) vec4f { return vec4f(params.color + params.white, 1); }";
const NAN: &str = "var<private> bits = 0x7fc00000u; @fragment fn main() -> @location(0) vec4f { return vec4f(bitcast<f32>(bits)); }";

const RED: [u8; 3] = [255, 0, 0];
const GREEN: [u8; 3] = [0, 255, 0];
const BLUE: [u8; 3] = [0, 0, 255];
const WHITE: [u8; 3] = [255; 3];
const NAN_MARK: [u8; 3] = [255, 0, 255];
const ERROR_FRAME: [u8; 3] = [255, 107, 107];
/// The picture fills more pixels than this, and no part of the panels does.
const PICTURE: usize = 80_000;

fn started(scale: u32) -> Desktop {
    let mut desktop = Desktop::new();
    desktop
        .write("main.ron", PIPELINE)
        .write("fill.wgsl", FILL)
        .write("first.wgsl", NAN);
    desktop.view("main.ron --size 900x600", scale);
    desktop.wait_until("the picture", |screen| screen.count(GREEN) > PICTURE);
    desktop
}

#[test]
fn start_edit_break_mend_and_resize() {
    let desktop = started(1);
    desktop.write("main.ron", &PIPELINE.replace("(0, 1, 0)", "(0, 0, 1)"));
    desktop.wait_until("the edit", |screen| {
        screen.count(BLUE) > PICTURE && screen.count(ERROR_FRAME) == 0
    });

    desktop.write("fill.wgsl", &FILL.replace("params.color", "params.colour"));
    desktop.wait_until("the error over the picture", |screen| {
        screen.count(ERROR_FRAME) > 1000 && screen.count(BLUE) > PICTURE / 2
    });

    desktop
        .write("main.ron", &PIPELINE.replace("(0, 1, 0)", "(1, 0, 0)"))
        .write("fill.wgsl", FILL);
    let before = desktop
        .wait_until("the mended picture", |screen| {
            screen.count(RED) > PICTURE && screen.count(ERROR_FRAME) == 0
        })
        .count(RED);

    desktop.xdotool("search --name Ronder windowsize 1300 900");
    desktop.wait_until("a larger picture", |screen| screen.count(RED) > 2 * before);
    desktop.xdotool("key F1");
    desktop.wait_until("the picture alone", |screen| {
        screen.count(RED) == 1300 * 900
    });
    desktop.wait_for("a screenshot of the window's size", || {
        desktop.xdotool("key F12");
        let shots = (1..100)
            .map_while(|number| image::open(desktop.path(&format!("ronder-{number:03}.png"))).ok());
        shots
            .last()
            .map(|shot| shot.into_rgb8())
            .filter(|shot| shot.dimensions() == (1300, 900) && shot.get_pixel(0, 0).0 == RED)
    });
}

#[test]
fn a_broken_start_waits_for_the_fix() {
    let mut desktop = Desktop::new();
    desktop.view("main.ron --size 900x600", 1);
    desktop.wait_until("the error", |screen| screen.count(ERROR_FRAME) > 1000);
    desktop
        .write("fill.wgsl", FILL)
        .write("first.wgsl", NAN)
        .write("main.ron", PIPELINE);
    desktop.wait_until("the picture", |screen| screen.count(GREEN) > PICTURE);
}

#[test]
fn a_tweak_survives_a_lost_device_and_is_saved_into_the_file() {
    let desktop = started(1);
    desktop.click([698, 68]);
    desktop.wait_until("the tweak", |screen| screen.count(WHITE) > PICTURE);
    desktop.xdotool("key F5");
    desktop.wait_for("the new device", || {
        if desktop.read("log").contains("new device") {
            Some(())
        } else {
            None
        }
    });
    desktop.write(
        "fill.wgsl",
        &FILL.replace("params.color + params.white", "params.white, 0, 0"),
    );
    desktop.wait_until("the tweak on the new device", |screen| {
        screen.count(RED) > PICTURE
    });

    desktop.click([710, 91]);
    desktop.wait_for("the saved file", || {
        if desktop.read("main.ron") == PIPELINE.replace("false", "true") {
            Some(())
        } else {
            None
        }
    });
    desktop.wait_until_still();
    desktop.write("main.ron", PIPELINE);
    desktop.wait_until("the save to be undone", |screen| {
        screen.count(RED) < PICTURE
    });
}

#[test]
fn a_click_on_a_port_shows_a_value_that_was_drawn_over_with_its_nan_marked() {
    let desktop = started(1);
    desktop.click([410, 524]);
    desktop.wait_until("the first node's output", |screen| {
        screen.count(NAN_MARK) > PICTURE / 2
    });
    desktop.xdotool("key Escape");
    desktop.wait_until("the default output", |screen| screen.count(GREEN) > PICTURE);
}

#[test]
fn the_slider_of_a_parameter_with_no_default_moves_an_isosurface() {
    let mut desktop = Desktop::new();
    desktop.write(
        "ball.ron",
        "Scene(version: 1, objects: [(shape: Field(solid: Sphere(), resolution: 16), material: (color: (0, 1, 0)))])",
    );
    desktop.write("main.ron", r#"Pipeline(version: 1, params: {"iso": Float(default: None), "file": Path(default: "ball.ron")},
        nodes: {"s": Scene(file: "$file"), "m": MarchingCubes(scene: "s", iso: "$iso"), "c": Cull(scene: "m"), "g": GBuffer(draws: "c")},
        outputs: {"color": "g.albedo"})"#);
    desktop.view("main.ron --size 900x600", 1);
    desktop.wait_until("the ball", |screen| screen.count(GREEN) > 5000);
    let before = desktop.wait_until_still().count(GREEN);
    desktop.press_slider([810, 68]);
    desktop.wait_until("a smaller ball", |screen| {
        (1000..before * 9 / 10).contains(&screen.count(GREEN))
    });
}

#[test]
fn twice_the_scale_gives_four_times_the_pixels() {
    let [plain, dense] = [1, 2].map(|scale| {
        let desktop = started(scale);
        desktop.wait_until_still().count(GREEN) as f64
    });
    assert!((dense / plain - 4.0).abs() < 0.1, "{plain} and {dense}");
}

#[test]
fn a_dropped_model_can_be_orbited_and_then_the_viewer_idles() {
    let mut desktop = Desktop::new();
    let colors = "v -1 -1 0.01 0 1 0\nv 1 -1 0.01 0 1 0\nv 1 1 0.01 0 1 0\nv -1 1 0.01 0 1 0\nv -1 -1 0 0 0 1\nv 1 -1 0 0 0 1\nv 1 1 0 0 0 1\nv -1 1 0 0 0 1";
    desktop.write("card.obj", &format!("{colors}\nf 1 2 3 4\nf 8 7 6 5"));
    desktop.write("main.ron", r#"Pipeline(version: 1, nodes: {"s": Scene(), "c": Cull(scene: "s"), "g": GBuffer(draws: "c")}, outputs: {"color": "g.albedo"})"#);
    desktop.view("main.ron --size 900x600", 1);
    desktop.wait_until_still();
    desktop.drop_file("card.obj");
    desktop.wait_until("the card's front", |screen| {
        screen.count(GREEN) > PICTURE / 2
    });

    desktop.xdotool("mousemove 30 200 mousedown 1");
    desktop.wait_for("the card's back", || {
        desktop.xdotool("mousemove_relative 40 0 sleep 0.2");
        if desktop.screenshot().count(BLUE) > PICTURE / 2 {
            Some(())
        } else {
            None
        }
    });
    desktop.xdotool("mouseup 1");
    desktop.write(
        "card.obj",
        &desktop.read("card.obj").replace("0 0 1\n", "1 0 0\n"),
    );
    desktop.wait_until("the edit, from the same side", |screen| {
        screen.count(RED) > PICTURE / 2
    });
    desktop.xdotool("key r");
    desktop.wait_until("the first view", |screen| screen.count(GREEN) > PICTURE / 2);

    // One frame of the panels alone takes a software driver longer than this.
    desktop.wait_for("a second with no work", || {
        let before = desktop.viewer_cpu_ticks();
        std::thread::sleep(Duration::from_secs(1));
        if desktop.viewer_cpu_ticks() - before <= 1 {
            Some(())
        } else {
            None
        }
    });
}

#[test]
fn a_pipeline_gets_the_pointer_and_its_keys_unless_ctrl_is_held() {
    let mut desktop = Desktop::new();
    desktop.write("main.ron", r#"Pipeline(version: 1,
        params: {"wipe": Trigger(key: "R"), "blue": Bool(default: false, key: "B")},
        nodes: {"paint": Fullscreen(shader: "paint.wgsl", params: {"blue": "$blue"}, inputs: {"canvas": Previous(of: "paint", reset: "$wipe")})},
        outputs: {"color": "paint"})"#);
    desktop.write("paint.wgsl", "
        struct Frame { pointer: vec2f, buttons: u32 } var<uniform> frame: Frame;
        struct Params { blue: f32 } var<uniform> params: Params;
        var canvas: texture_2d<f32>;
        @fragment fn main(@builtin(position) at: vec4f, @location(0) uv: vec2f) -> @location(0) vec4f {
            let red = max(textureLoad(canvas, vec2i(at.xy), 0).r, f32(frame.buttons == 1 && all(uv < frame.pointer)));
            return vec4f(red, (1 - red) * vec2f(1 - params.blue, params.blue), 1);
        }");
    desktop.view("main.ron --size 900x600", 1);
    desktop.wait_until("the picture", |screen| screen.count(GREEN) > PICTURE);
    desktop.xdotool("mousemove 10 100 key F1");
    desktop.wait_until("the picture alone", |screen| {
        screen.count(GREEN) == 900 * 600
    });

    desktop.xdotool("mousemove 300 200 click 1");
    desktop.wait_until("the paint", |screen| screen.count(RED) == 300 * 200);
    desktop.xdotool("keydown ctrl sleep 0.5 mousemove 600 400 click 1 key r sleep 0.5 keyup ctrl sleep 0.5 keydown b");
    let held = desktop.wait_until("the held key", |screen| screen.count(BLUE) > PICTURE);
    assert_eq!(held.count(RED), 300 * 200);
    desktop.xdotool("keyup b key r");
    desktop.wait_until("a clean canvas", |screen| screen.count(GREEN) == 900 * 600);
}

#[test]
fn the_game_example_draws_its_own_pass_over_objects_that_move() {
    let program = Path::new(env!("CARGO_BIN_EXE_ronder")).with_file_name("examples/game");
    assert!(
        program.exists(),
        "run `cargo test --no-run` first, which builds the examples"
    );
    let mut desktop = Desktop::new();
    desktop.start(Command::new(program), "winit", 1);
    let crosshair = desktop
        .wait_until("the crosshair", |screen| screen.count(GREEN) > 50)
        .count(GREEN);
    let shades =
        |screen: &desktop::Screenshot| screen.count_where(|[red, _, blue]| red == 0 && blue == 255);
    let hidden = shades(&desktop.wait_until("a hidden hero", |screen| shades(screen) > 500));
    desktop.wait_until("a move", |screen| shades(screen).abs_diff(hidden) > 200);
    desktop.xdotool("search --name winit windowsize 1300 900");
    desktop.wait_until("a larger picture", |screen| {
        screen.count(GREEN) > 2 * crosshair
    });
    assert_eq!(desktop.read("log").matches("error").count(), 0);
}
