use std::path::Path;

use naga::ShaderStage;

use ronder_source::{Code, Diagnostics, Files};

use super::{Shader, Stage, StageRequest};
use crate::profile::Profile;

fn load(main: &str, library: &str) -> Result<Shader, Diagnostics> {
    let files = Files::new()
        .embed("main.wgsl", main.as_bytes().to_vec())
        .embed("library.wgsl", library.as_bytes().to_vec());
    Shader::load(
        &files,
        Path::new("ronder:/main.wgsl"),
        &[],
        &Profile::webgpu(),
    )
}

/// The shader's `@compute` function. There must be no warning.
#[track_caller]
fn stage(main: &str, library: &str) -> Stage {
    let shader = load(main, library).unwrap();
    assert_eq!(shader.module.warning, None);
    StageRequest {
        stage: ShaderStage::Compute,
        shader,
    }
    .find()
    .unwrap()
}

#[test]
fn no_kind_of_declaration_hides_a_built_in_from_an_import() {
    let library = "fn clamped(v: vec2f) -> f32 { return saturate(dot(v, v)); }";
    for declaration in [
        "fn saturate() {}",
        "const dot = 1;",
        "override dot = 1.0;",
        "var dot: texture_2d<f32>;",
        "struct saturate { x: f32 }",
        "alias vec2f = u32;",
    ] {
        let main = format!(
            "import super::library::clamped; {declaration}
            @compute @workgroup_size(1) fn main() {{ _ = clamped(vec2(1.0)); }}"
        );
        stage(&main, library);
    }
}

#[test]
fn a_name_may_be_spelt_like_a_keyword_of_a_type() {
    let uses = "var<storage, read> numbers: array<u32>;
        var target_map: texture_storage_2d<r32uint, write>;
        fn read(at: ptr<function, u32>) -> u32 { return numbers[*at]; }
        fn write() { var at = 0u; textureStore(target_map, vec2u(), vec4u(read(&at))); }
        const function = 1;
        const storage = 2;";
    let entry = "@compute @workgroup_size(1) fn main() { write(); }";
    stage(&format!("import super::library::write; {entry}"), uses);
    stage(
        &format!("import super::library::ONE; {uses} {entry}"),
        "const ONE = 1;",
    );
}

#[test]
fn names_that_look_mangled_are_the_authors_own() {
    let main = "import super::library::ONE;
        var<storage, read_write> data_from_file1: u32;
        override gain_from_filex0 = 1u;
        @compute @workgroup_size(1) fn load_from_file2() { data_from_file1 = ONE * gain_from_filex0; }";
    let stage = stage(
        main,
        "const ONE = 1u; @compute @workgroup_size(1) fn other() {}",
    );
    assert_eq!(stage.span().text(), "load_from_file2");
    assert_eq!(
        stage.used_variables().next().unwrap().name,
        "data_from_file1"
    );
    assert_eq!(stage.overrides().next().unwrap().name, "gain_from_filex0");
}

#[test]
fn an_import_that_leans_on_the_shaders_own_name_runs_with_a_warning_at_that_name() {
    let main = "import super::library::doubled; const GAIN = 2;
        @compute @workgroup_size(1) fn main() { _ = doubled(); }";
    let shader = load(main, "fn doubled() -> i32 { return GAIN * 2; }").unwrap();
    let warning = shader.module.warning.as_ref().unwrap();
    assert_eq!(warning.code(), Code::ShaderImport);
    assert_eq!(warning.span().unwrap().text(), "GAIN");

    // The remedy that it gives must work.
    let mended = "import package::main::GAIN; fn doubled() -> i32 { return GAIN * 2; }";
    stage(main, mended);
}

#[test]
fn an_error_in_an_import_has_that_files_place_and_names() {
    let main = "import super::library::broken; @compute @workgroup_size(1) fn main() { broken(); }";
    let errors = load(main, "fn helper() {}\nfn broken() { helper(1); }")
        .err()
        .unwrap();
    let error = errors.iter().next().unwrap();
    assert_eq!(error.file(), Some(Path::new("ronder:/library.wgsl")));
    assert!(!error.to_string().contains("_from_file"), "{error}");
}
