fn main() {
    // A new folder among the migrations must cause a rebuild.
    println!("cargo::rerun-if-changed=sqlite");
    println!("cargo::rerun-if-changed=postgres");
}
