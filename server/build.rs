fn main() {
    // The migrations are embedded, and a new folder among them must cause a rebuild.
    println!("cargo::rerun-if-changed=migrations");
}
