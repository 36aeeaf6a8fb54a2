//! Cargo does not see the files that `include_dir!` reads, so it is told to watch the folder.

fn main() {
    println!("cargo::rerun-if-changed=.");
}
