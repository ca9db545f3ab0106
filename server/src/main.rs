fn main() -> std::process::ExitCode {
    grantbook::main()
}
